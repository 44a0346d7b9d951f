#include "tree/tree.h"

namespace sqldistill::tree {

NodeId Tree::child(NodeId id, Kind wanted) const {
  for (const NodeId candidate : children(id)) {
    if (kind(candidate) == wanted) return candidate;
  }
  return no_node;
}

bool same_subtree(const Tree& a, NodeId a_id, const Tree& b, NodeId b_id) {
  if (a.content_hash(a_id) != b.content_hash(b_id)) return false;
  // Sizes in pre-order fix the shape. The first is compared before any later node of b is read.
  for (NodeId step = 0; step < a.size(a_id); ++step) {
    const NodeId x = a_id + step;
    const NodeId y = b_id + step;
    if (a.size(x) != b.size(y) || a.kind(x) != b.kind(y) || a.value(x) != b.value(y)) return false;
  }
  return true;
}

}  // namespace sqldistill::tree
