#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "bind/bind.h"

// What the names in a routine mean. docs/routines.md has the rules of each language.
namespace sqldistill::bind {

enum class Language : std::uint8_t {
  none,
  sql,  ///< A PostgreSQL function whose body is plain SQL, or is not SQL at all.
  plpgsql,
  tsql,
  mysql,
  plsql,
};

/// Of a routine, a trigger, a package or a block. `none` for another statement, and where the rules are not known.
Language language_of(const sql::Dialect& dialect, const tree::Tree& tree, tree::NodeId statement);

/// A local variable whose name has no meaning: every mention of it is known, and nothing else can see it.
struct Local {
  tree::NodeId name = tree::no_node;  ///< The leaf that declares it.
  std::vector<tree::NodeId> uses{};   ///< Leaves whose first part names it, in order.
};

/// How well the names in a statement are understood. Later values are worse.
enum class Clarity : std::uint8_t {
  clear,
  /// It uses a variable in a way that a plan cannot say, as by giving its name to a column.
  tables_only,
  /// A variable has the name of one of its tables.
  none,
};

/// What the receiver of a query's rows sees of their columns.
enum class Receiver : std::uint8_t {
  positions,
  names,
  record,  ///< Also the names that the engine makes up, which become its fields.
};

/// A query, a PERFORM or a change of rows that stands in procedural code.
struct EmbeddedStatement {
  Clarity clarity = Clarity::clear;
  Receiver receiver = Receiver::names;
};

struct RoutineNames {
  std::vector<Local> locals{};
  std::map<tree::NodeId, EmbeddedStatement> statements{};
  // `column` leaves, in order:
  std::vector<tree::NodeId> variables{};
  std::vector<tree::NodeId> variables_or_columns{};
};

/// Takes any tree, as `bind_statement` does. Of the options, it reads the dialect and `find_table`.
RoutineNames bind_routine(const tree::Tree& tree, tree::NodeId routine, const Options& options);

/// Whether a `declaration` is of a variable, and not of a cursor, an exception, a condition or an alias.
bool declares_variable(const tree::Tree& tree, tree::NodeId declaration);

/// The INTO clause of a query's first SELECT, or `no_node`.
tree::NodeId into_clause_of(const tree::Tree& tree, tree::NodeId query);

}  // namespace sqldistill::bind
