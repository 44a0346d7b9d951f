#pragma once

#include <string_view>
#include <vector>

#include "tree/tree.h"

namespace sqldistill::tree {

/// Builds a tree in pre-order: open a node, add its children, close it.
class TreeBuilder {
 public:
  /// Room for about this many nodes and bytes of values, to spare large trees their regrowth.
  void reserve(std::size_t nodes, std::size_t value_bytes);

  void open(Kind kind, std::string_view value, text::Span span);
  void close();
  void leaf(Kind kind, std::string_view value, text::Span span) {
    open(kind, value, span);
    close();
  }
  /// Adds a whole subtree of another tree, without its spans. It is not hashed again.
  void copy(const Tree& from, NodeId top);

  /// Call once the root is closed. Attaches `comments`, spans of `source` in order, to their nodes.
  Tree finish(std::string_view source = {}, const std::vector<text::Span>& comments = {}) &&;

 private:
  Tree tree_;
  NodeId innermost_ = no_node;
};

}  // namespace sqldistill::tree
