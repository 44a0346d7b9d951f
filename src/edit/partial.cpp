#include "edit/partial.h"

#include <algorithm>
#include <map>
#include <unordered_set>

#include "tree/tree_builder.h"

namespace sqldistill::edit {
namespace {

using tree::no_node;
using tree::NodeId;

/// Old nodes keep their ids, and those of the new tree follow them.
class Hybrid {
 public:
  Hybrid(const tree::Tree& old_tree, const tree::Tree& new_tree, const match::Mapping& mapping)
      : old_(old_tree), new_(new_tree), mapping_(mapping) {}

  bool apply(const Edit& edit) {
    if (edit.old_node == tree::root || edit.new_node == tree::root) return false;
    if (edit.op == Op::update) {
      values_[edit.old_node] = new_.value(edit.new_node);
      return true;
    }
    if (edit.op != Op::insert) std::erase(children(old_.parent(edit.old_node)), edit.old_node);
    if (edit.op == Op::remove) return true;

    // It goes after the nearest sibling to its left that is already there.
    const NodeId parent = new_.parent(edit.new_node);
    std::vector<NodeId>& siblings = children(id_of(parent));
    std::unordered_set<NodeId> earlier;
    for (const NodeId sibling : new_.children(parent)) {
      if (sibling < edit.new_node) earlier.insert(id_of(sibling));
    }
    const auto left =
        std::find_if(siblings.rbegin(), siblings.rend(), [&](NodeId sibling) { return earlier.contains(sibling); });
    siblings.insert(left.base(), id_of(edit.new_node));
    unreached_.insert(id_of(edit.new_node));
    return true;
  }

  std::optional<tree::Tree> build() {
    tree::TreeBuilder builder;
    builder.reserve(std::max(old_.node_count(), new_.node_count()), 0);
    std::vector<NodeId> pending{tree::root};
    while (!pending.empty()) {
      const NodeId id = pending.back();
      pending.pop_back();
      if (id == no_node) {
        builder.close();
        continue;
      }
      unreached_.erase(id);
      const bool is_old = id < old_.node_count();
      if (is_old && is_untouched(id)) {
        builder.copy(old_, id);
        continue;
      }
      const tree::Tree& tree = is_old ? old_ : new_;
      const NodeId node = is_old ? id : id - old_.node_count();
      const auto updated = values_.find(id);
      builder.open(tree.kind(node), updated == values_.end() ? tree.value(node) : updated->second, {});
      pending.push_back(no_node);
      const auto first = static_cast<std::ptrdiff_t>(pending.size());
      if (const auto changed = children_.find(id); changed != children_.end()) {
        pending.insert(pending.end(), changed->second.begin(), changed->second.end());
      } else {
        add_original_children(id, pending);
      }
      std::reverse(pending.begin() + first, pending.end());
    }
    if (!unreached_.empty()) return std::nullopt;
    return std::move(builder).finish();
  }

 private:
  [[nodiscard]] NodeId id_of(NodeId new_node) const {
    const NodeId partner = mapping_.old_of(new_node);
    return partner != no_node ? partner : old_.node_count() + new_node;
  }

  [[nodiscard]] bool is_untouched(NodeId old_top) const {
    const auto has_none_inside = [&](const auto& by_id) {
      const auto next = by_id.lower_bound(old_top);
      return next == by_id.end() || next->first >= old_.end(old_top);
    };
    return has_none_inside(children_) && has_none_inside(values_);
  }

  /// An inserted node brings the inserted nodes below it. The others arrive by moves.
  void add_original_children(NodeId id, std::vector<NodeId>& list) const {
    if (id < old_.node_count()) {
      for (const NodeId child : old_.children(id)) list.push_back(child);
      return;
    }
    for (const NodeId child : new_.children(id - old_.node_count())) {
      if (mapping_.old_of(child) == no_node) list.push_back(id_of(child));
    }
  }

  std::vector<NodeId>& children(NodeId id) {
    const auto [entry, is_new] = children_.try_emplace(id);
    if (is_new) add_original_children(id, entry->second);
    return entry->second;
  }

  const tree::Tree& old_;
  const tree::Tree& new_;
  const match::Mapping& mapping_;
  std::map<NodeId, std::vector<NodeId>> children_;
  std::map<NodeId, std::string_view> values_;
  std::unordered_set<NodeId> unreached_;
};

}  // namespace

std::optional<tree::Tree> apply_some(const tree::Tree& old_tree, const tree::Tree& new_tree,
                                     const match::Mapping& mapping, std::span<const Edit> edits) {
  Hybrid hybrid(old_tree, new_tree, mapping);
  for (const Edit& edit : edits) {
    if (!hybrid.apply(edit)) return std::nullopt;
  }
  return hybrid.build();
}

}  // namespace sqldistill::edit
