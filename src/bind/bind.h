#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "bind/name_use.h"
#include "plan/plan.h"
#include "sql/dialect.h"

// From a tree to a plan. This is the only place that resolves names. It takes any tree, even an invalid one or one that
// is half way through an edit script, and notes what it does not understand as an obstacle.
namespace sqldistill::bind {

/// A table or view that the script has created.
struct Definition {
  tree::NodeId statement = tree::no_node;
  plan::Fields fields{};
};

struct Options {
  sql::Dialect dialect{sql::DialectId::generic};
  /// The dialect is a guess, so the names in the tree have kept their case.
  bool keeps_name_case = false;
  /// Gives a table whose columns, types and keys are certain, or null.
  std::function<const catalog::Table*(std::string_view)> find_table{};
  /// Gives null for a table that the script has not created.
  std::function<const Definition*(std::string_view)> find_definition{};
  /// A query with an obstacle then has unknown columns, where otherwise it has those that it seems to have.
  bool claims_only_the_certain = false;
  /// In a routine: the bare names, in order, that mean a variable or a column, depending on the columns that exist.
  std::span<const tree::NodeId> variables_or_columns{};
  /// A routine takes its rows one by one, or only the first.
  bool is_fetched = false;

  // Suppositions, for finding out what blocks a proof.
  bool tags_are_constants = false;
  bool functions_are_pure = false;
  bool nearest_table_has_column = false;
};

struct Bound {
  plan::Plan plan;
  std::vector<NameUse> uses;  ///< By their nodes.
  std::vector<Rejection> rejections;
};

/// Whether it is a query, changes rows, or defines a table, a view or an index.
bool is_bindable(const tree::Tree& tree, tree::NodeId node);

/// Whether the query is a CTE or stands in FROM.
bool is_derived(const tree::Tree& tree, tree::NodeId query);

/// Enough for all but a long chain of `SELECT *`, which copies each column at each link.
inline std::size_t budget_for(const tree::Tree& tree, tree::NodeId node) {
  return 1'000'000 + std::size_t{20} * tree.size(node);
}

/// Also takes a SELECT or a set operation on its own. The steps that it takes come off the budget; if that runs out,
/// the plan is not complete.
Bound bind_statement(const tree::Tree& tree, tree::NodeId statement, const Options& options, std::size_t& budget);

}  // namespace sqldistill::bind
