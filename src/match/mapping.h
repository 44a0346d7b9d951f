#pragma once

#include <vector>

#include "tree/tree.h"

namespace sqldistill::match {

/// A node of the old tree and a node of the new one.
struct Pair {
  tree::NodeId old_node = tree::no_node;
  tree::NodeId new_node = tree::no_node;

  friend bool operator==(Pair, Pair) = default;
};

/// Pairs nodes of an old tree with nodes of a new one, one to one. Partners are of the same kind.
class Mapping {
 public:
  Mapping(const tree::Tree& old_tree, const tree::Tree& new_tree)
      : new_of_(old_tree.node_count(), tree::no_node), old_of_(new_tree.node_count(), tree::no_node) {}

  /// The partner, or `no_node`.
  [[nodiscard]] tree::NodeId new_of(tree::NodeId old_id) const { return new_of_[old_id]; }
  [[nodiscard]] tree::NodeId old_of(tree::NodeId new_id) const { return old_of_[new_id]; }

  void link(tree::NodeId old_id, tree::NodeId new_id) {
    new_of_[old_id] = new_id;
    old_of_[new_id] = old_id;
  }

  void unlink(Pair partners) {
    new_of_[partners.old_node] = tree::no_node;
    old_of_[partners.new_node] = tree::no_node;
  }

 private:
  std::vector<tree::NodeId> new_of_;
  std::vector<tree::NodeId> old_of_;
};

}  // namespace sqldistill::match
