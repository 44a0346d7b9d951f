#pragma once

#include <string>

#include "sql/dialect.h"
#include "syntax/statement_view.h"

// What the text of one definition shows of the things that it may touch.
namespace sqldistill::prove::facts {

template <typename Test>
bool has_node(const syntax::StatementView& statement, const Test& holds) {
  for (tree::NodeId node = statement.node(); node < statement.tree().end(statement.node()); ++node) {
    if (holds(node)) return true;
  }
  return false;
}

bool has_kind(const syntax::StatementView& statement, tree::Kind kind);

/// A domain may have a default and checks, and a table is also the type of its rows.
bool is_defined_type(const sql::Dialect& dialect, const tree::Tree& tree, tree::NodeId node);

/// Whether its expressions and types run no code of the user's, and draw from no sequence.
bool computes_freely(const sql::Dialect& dialect, const syntax::StatementView& statement);

/// CREATE TABLE only stores its defaults and checks. It may work out the bounds of a partition and the like.
bool runs_code_at_once(const sql::Dialect& dialect, const syntax::StatementView& table);

/// Whether it makes further objects, or is tied to data elsewhere.
bool has_outside_part(const syntax::StatementView& table);

std::string columns_in(const syntax::StatementView& index);

/// As in BigQuery's `events_*` and ClickHouse's `merge('^events')`.
bool reads_by_pattern(const sql::Dialect& dialect, const syntax::StatementView& statement);

/// ON DELETE or ON UPDATE.
bool has_actions(const tree::Tree& tree, tree::NodeId reference);

}  // namespace sqldistill::prove::facts
