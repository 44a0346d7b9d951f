#pragma once

#include "meaning/known_tables.h"
#include "meaning/neighbours.h"

namespace sqldistill::meaning {

/// One version of a script, read up to some statement.
struct ScriptCursor {
  ScriptCursor(const tree::Tree& script, const Schema* schema) : tree(script), neighbours(script), tables(schema) {}

  [[nodiscard]] const std::vector<tree::NodeId>& statements() const { return neighbours.statements(); }
  [[nodiscard]] std::size_t left() const { return statements().size() - at; }
  [[nodiscard]] tree::NodeId node() const { return statements()[at]; }
  [[nodiscard]] tree::Kind kind() const { return tree.kind(node()); }
  void advance() { tables.observe(tree, statements()[at++]); }

  const tree::Tree& tree;
  Neighbours neighbours;
  std::size_t at = 0;
  KnownTables tables;
  Trace trace;
};

}  // namespace sqldistill::meaning
