#include "tree/notation.h"

namespace sqldistill::tree {

std::string to_notation(const Tree& tree, NodeId top) {
  std::string out;
  for (NodeId id = top; id < tree.end(top); ++id) {
    if (id != top && tree.parent(id) != id - 1) out += ' ';
    out += name_of(tree.kind(id));
    if (!tree.value(id).empty()) out.append(":").append(tree.value(id));
    if (!tree.is_leaf(id)) {
      out += '(';
      continue;
    }
    for (NodeId open = id; open != top && tree.end(tree.parent(open)) == id + 1; open = tree.parent(open)) out += ')';
  }
  return out;
}

}  // namespace sqldistill::tree
