#include "match/similarity.h"

#include <vector>

#include "match/order.h"

namespace sqldistill::match {

double similarity(const tree::Tree& old_tree, const tree::Tree& new_tree, const Mapping& mapping) {
  constexpr double move_cost = 0.25;
  constexpr double update_cost = 0.5;
  const std::vector<bool> moved = moved_nodes(old_tree, new_tree, mapping);
  double shared = 0;
  for (tree::NodeId node = 0; node < new_tree.node_count(); ++node) {
    const tree::NodeId partner = mapping.old_of(node);
    if (partner == tree::no_node) continue;
    shared += 1;
    if (moved[node]) shared -= move_cost;
    if (old_tree.value(partner) != new_tree.value(node)) shared -= update_cost;
  }
  return 2 * shared / (static_cast<double>(old_tree.node_count()) + new_tree.node_count());
}

}  // namespace sqldistill::match
