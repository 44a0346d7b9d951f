#include "edit/apply.h"

#include <string_view>
#include <vector>

#include "tree/tree_builder.h"

namespace sqldistill::edit {
namespace {

using tree::no_node;
using tree::NodeId;
using tree::Tree;

/// A tree of linked nodes, on which each step takes constant time for each node that it names.
class Draft {
 public:
  explicit Draft(const Tree& tree) {
    nodes_.reserve(tree.node_count());
    for (NodeId id = 0; id < tree.node_count(); ++id) append(tree.kind(id), tree.value(id), tree.parent(id));
  }

  void operator()(const Insert& step) {
    if (step.piece.empty()) throw ScriptMismatch("an insert holds no node");
    const auto top = static_cast<Handle>(nodes_.size());
    for (const NewNode& added : step.piece) {
      const bool is_top = nodes_.size() == top;
      if (!is_top && (added.parent < top || added.parent >= nodes_.size())) {
        throw ScriptMismatch("an inserted piece is not connected");
      }
      append(added.kind, added.value, is_top ? no_node : added.parent);
    }
    attach(top, step.place);
  }

  void operator()(const Remove& step) {
    detach(step.node);
    removed_.push_back(step.node);
  }

  void operator()(const Update& step) { node(step.node).value = step.value; }

  void operator()(const Move& step) {
    detach(step.node);
    attach(step.node, step.place);
  }

  [[nodiscard]] Tree finish() const {
    if (root_ == no_node) throw ScriptMismatch("the script leaves no root");
    tree::TreeBuilder builder;
    std::size_t reached = walk(
        root_, [&](const Node& entered) { builder.open(entered.kind, entered.value, {}); }, [&] { builder.close(); });
    for (const Handle top : removed_) {
      if (nodes_[top].parent != no_node) throw ScriptMismatch("a removed node is put back");
      reached += walk(
          top, [](const Node&) {}, [] {});
    }
    // A node moved below itself forms a ring that no walk reaches.
    if (reached != nodes_.size()) throw ScriptMismatch("some nodes are neither in the result nor removed once");
    return std::move(builder).finish();
  }

 private:
  struct Node {
    tree::Kind kind{};
    std::string_view value;
    Handle parent = no_node;
    Handle first_child = no_node;
    Handle last_child = no_node;
    Handle left = no_node;
    Handle right = no_node;
  };

  Node& node(Handle handle) {
    if (handle >= nodes_.size()) throw ScriptMismatch("a step names a node that does not exist");
    return nodes_[handle];
  }

  void append(tree::Kind kind, std::string_view value, Handle parent) {
    nodes_.push_back({.kind = kind, .value = value});
    if (parent != no_node) attach(static_cast<Handle>(nodes_.size() - 1), {parent, nodes_[parent].last_child});
  }

  void attach(Handle handle, Place place) {
    if (place.parent == no_node) {
      root_ = handle;
      return;
    }
    Node& parent = node(place.parent);
    if (place.after != no_node && node(place.after).parent != place.parent) {
      throw ScriptMismatch("a step places a node after one of another parent");
    }
    Node& attached = nodes_[handle];
    Handle& from_left = place.after == no_node ? parent.first_child : nodes_[place.after].right;
    attached.parent = place.parent;
    attached.left = place.after;
    attached.right = from_left;
    from_left = handle;
    (attached.right == no_node ? parent.last_child : nodes_[attached.right].left) = handle;
  }

  void detach(Handle handle) {
    Node& detached = node(handle);
    if (handle == root_) root_ = no_node;
    if (detached.parent == no_node) return;
    Node& parent = nodes_[detached.parent];
    (detached.left == no_node ? parent.first_child : nodes_[detached.left].right) = detached.right;
    (detached.right == no_node ? parent.last_child : nodes_[detached.right].left) = detached.left;
    detached.parent = detached.left = detached.right = no_node;
  }

  /// Visits a subtree in pre-order and counts its nodes.
  template <typename Enter, typename Leave>
  [[nodiscard]] std::size_t walk(Handle top, const Enter& enter, const Leave& leave) const {
    Handle at = top;
    for (std::size_t count = 1;; ++count) {
      enter(nodes_[at]);
      if (nodes_[at].first_child != no_node) {
        at = nodes_[at].first_child;
        continue;
      }
      for (; at != top && nodes_[at].right == no_node; at = nodes_[at].parent) leave();
      leave();
      if (at == top) return count;
      at = nodes_[at].right;
    }
  }

  std::vector<Node> nodes_;
  std::vector<Handle> removed_;
  Handle root_ = tree::root;
};

}  // namespace

Tree apply(const Tree& old_tree, const Script& script) {
  Draft draft(old_tree);
  for (const Step& step : script) std::visit(draft, step);
  return draft.finish();
}

}  // namespace sqldistill::edit
