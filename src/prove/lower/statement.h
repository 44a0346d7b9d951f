#pragma once

#include <map>
#include <optional>
#include <set>
#include <span>

#include "bind/variables.h"
#include "catalog/known_tables.h"
#include "prove/lower/relation.h"

namespace sqldistill::prove {

struct Script {
  const tree::Tree& tree;
  /// Needed only to print canonical forms.
  std::string_view source{};
};

struct StatementOptions {
  /// A tag right before or after the statement could be part of it.
  bool is_beside_tag = false;
  /// The next statement asks for its result.
  bool is_watched = false;
  /// A later statement names the table or view that it defines.
  bool is_read_later = false;
  /// A later statement depends on more than its result.
  bool is_kept_as_written = false;
  /// For CREATE TABLE: read it as if it lacked these columns.
  std::set<std::string> left_out_columns{};
  /// For a routine: the one that it will be compared with. Statements that are in both need no work.
  std::pair<const tree::Tree*, tree::NodeId> other_version{};
};

/// One statement in the relational form.
struct Statement {
  /// All of it but the query whose result it gives or stores.
  Term frame = nullptr;
  std::optional<Relation> result{};
  /// Nothing in the statement depends on how many columns the result has.
  bool can_grow = false;
  /// The result is stored, so each column needs a name of its own.
  bool is_stored = false;
  /// It takes the place of a view whose columns must keep their positions.
  bool grows_only_at_end = false;
  /// No part that could read a table was kept verbatim.
  bool is_modelled = false;
  /// The volatile and unknown functions that it calls.
  std::set<std::string> impure_functions{};
  /// Each query that was not lowered, with the node that stood in the way.
  std::map<Term, tree::NodeId> unmodelled{};
};

/// Throws only `OutOfBudget`: what the form does not model is kept verbatim.
Statement lower_statement(Context& context, const Script& script, tree::NodeId statement, catalog::KnownTables& tables,
                          const StatementOptions& options);

/// What a routine tells about one of its statements.
struct Embedding {
  std::span<const tree::NodeId> variables_or_columns{};
  bind::Receiver receiver = bind::Receiver::names;
  bool is_fetched = false;
  /// Only its table aliases and the order of its conditions may change.
  bool keeps_shape = false;
};

Statement lower_embedded(Context& context, const Script& script, tree::NodeId statement, catalog::KnownTables* tables,
                         const Embedding& embedding);

/// The canonical form of the statement, as if its result had only these columns.
Term canonical_statement(Context& context, const Statement& statement, const Outputs& columns);
Term canonical_statement(Context& context, const Statement& statement);

}  // namespace sqldistill::prove
