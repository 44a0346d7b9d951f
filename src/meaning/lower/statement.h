#pragma once

#include <optional>
#include <set>

#include "meaning/known_tables.h"
#include "meaning/lower/relation.h"

namespace sqldistill::meaning {

struct Script {
  const tree::Tree& tree;
  /// Needed only to print canonical forms.
  std::string_view source{};
};

struct StatementOptions {
  /// A tag right before or after the statement could be part of it.
  bool is_beside_tag = false;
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
  /// No part that could read a table was kept verbatim.
  bool is_modelled = false;
  /// The volatile and unknown functions that it calls.
  std::set<std::string> impure_functions{};
};

/// Throws only `OutOfBudget`: what the form does not model is kept verbatim.
Statement lower_statement(Context& context, const Script& script, tree::NodeId statement, KnownTables& tables,
                          const StatementOptions& options);

/// Whether a tag or an executed comment stands right before or after this one of a script's statements.
bool is_beside_tag(const tree::Tree& tree, std::span<const tree::NodeId> statements, std::size_t index);

/// The canonical form of the statement, as if its result had only these columns.
Term canonical_statement(Context& context, const Statement& statement, const Outputs& columns);
Term canonical_statement(Context& context, const Statement& statement);

}  // namespace sqldistill::meaning
