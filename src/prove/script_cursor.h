#pragma once

#include "catalog/known_tables.h"
#include "prove/neighbours.h"

namespace sqldistill::prove {

/// One version of a script, read up to some statement.
struct ScriptCursor {
  ScriptCursor(const Statements& script, const Assumptions& assumptions)
      : tree(script.tree), neighbours(script, assumptions), tables(assumptions.schema, assumptions.dialect) {}

  [[nodiscard]] const std::vector<tree::NodeId>& statements() const { return neighbours.statements(); }
  [[nodiscard]] std::size_t left() const { return statements().size() - at; }
  [[nodiscard]] tree::NodeId node() const { return statements()[at]; }
  [[nodiscard]] tree::Kind kind() const { return tree.kind(node()); }
  [[nodiscard]] syntax::StatementView view(std::size_t index) const { return {tree, statements()[index]}; }
  [[nodiscard]] syntax::StatementView view() const { return view(at); }
  void advance() { tables.observe(tree, statements()[at++]); }

  const tree::Tree& tree;
  Neighbours neighbours;
  std::size_t at = 0;
  catalog::KnownTables tables;
  Trace trace;
};

}  // namespace sqldistill::prove
