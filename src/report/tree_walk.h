#pragma once

#include <algorithm>
#include <string>

#include "tree/tree.h"

namespace sqldistill::report {

/// Calls `enter(node, depth)` before the children of each node and `leave(node, depth)` after them, without recursion.
template <typename Enter, typename Leave>
void walk(const tree::Tree& tree, Enter enter, Leave leave) {
  unsigned depth = 0;
  for (tree::NodeId node = 0; node < tree.node_count(); ++node) {
    enter(node, depth++);
    for (tree::NodeId open = node; open != tree::no_node && tree.end(open) == node + 1; open = tree.parent(open)) {
      leave(open, --depth);
    }
  }
}

/// Indentation stops growing here, or the size of a deep tree's output would be quadratic.
inline constexpr unsigned deepest_indentation = 40;

inline std::string indentation(unsigned depth) {
  std::string blanks(std::size_t{2} * std::min(depth, deepest_indentation), ' ');
  return blanks;
}

}  // namespace sqldistill::report
