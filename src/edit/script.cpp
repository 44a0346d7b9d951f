#include "edit/script.h"

#include "edit/edits.h"

namespace sqldistill::edit {
namespace {

using tree::no_node;
using tree::NodeId;
using tree::Tree;

/// Turns edits into steps. They come in the new tree's pre-order, so a parent and a left sibling are always placed.
class StepWriter {
 public:
  StepWriter(const Tree& old_tree, const Tree& new_tree, const match::Mapping& mapping)
      : new_tree_(new_tree),
        handles_(new_tree.node_count()),
        left_siblings_(new_tree.node_count(), no_node),
        next_handle_(old_tree.node_count()) {
    for (NodeId node = 0; node < new_tree.node_count(); ++node) {
      handles_[node] = mapping.old_of(node);
      if (const NodeId next = next_sibling(new_tree, node); next != no_node) left_siblings_[next] = node;
    }
  }

  Step step_for(const Edit& edit) {
    if (edit.op == Op::insert) return insert(edit.new_node);
    if (edit.op == Op::remove) return Remove{edit.old_node};
    if (edit.op == Op::move) return Move{edit.old_node, place_of(edit.new_node)};
    return Update{edit.old_node, std::string(new_tree_.value(edit.new_node))};
  }

 private:
  [[nodiscard]] Handle handle_of(NodeId node) const { return node == no_node ? no_node : handles_[node]; }

  [[nodiscard]] Place place_of(NodeId node) const {
    return {handle_of(new_tree_.parent(node)), handle_of(left_siblings_[node])};
  }

  Insert insert(NodeId top) {
    Insert step{{}, place_of(top)};
    for (NodeId node = top; node < new_tree_.end(top);) {
      if (handles_[node] != no_node) {
        node = new_tree_.end(node);
        continue;
      }
      handles_[node] = next_handle_++;
      const Handle parent = node == top ? no_node : handles_[new_tree_.parent(node)];
      step.piece.push_back({new_tree_.kind(node), std::string(new_tree_.value(node)), parent});
      ++node;
    }
    return step;
  }

  const Tree& new_tree_;
  std::vector<Handle> handles_;
  std::vector<NodeId> left_siblings_;
  Handle next_handle_;
};

}  // namespace

Script make_script(const Tree& old_tree, const Tree& new_tree, const match::Mapping& mapping) {
  StepWriter writer(old_tree, new_tree, mapping);
  Script script;
  for (const Edit& edit : list_edits(old_tree, new_tree, mapping)) script.push_back(writer.step_for(edit));
  return script;
}

}  // namespace sqldistill::edit
