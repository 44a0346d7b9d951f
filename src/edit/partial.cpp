#include "edit/partial.h"

#include <algorithm>
#include <map>
#include <unordered_set>
#include <utility>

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
    if (edit.op != Op::insert) {
      leavers_.insert(edit.old_node);
      children_.try_emplace(old_.parent(edit.old_node));
    }
    if (edit.op != Op::remove) {
      unreached_.insert(id_of(edit.new_node));
      children_.try_emplace(id_of(new_.parent(edit.new_node)));
    }
    return true;
  }

  std::optional<tree::Tree> build(std::vector<match::Pair>* origins) {
    for (auto& [parent, children] : children_) children = arrange(parent);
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
      const bool is_copied = is_old && is_untouched(id);
      for (NodeId inner = id; origins != nullptr && inner < (is_copied ? old_.end(id) : id + 1); ++inner)
        origins->push_back(pair_of(inner));
      if (is_copied) {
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

  [[nodiscard]] match::Pair pair_of(NodeId id) const {
    return id < old_.node_count() ? match::Pair{id, mapping_.new_of(id)} : match::Pair{no_node, id - old_.node_count()};
  }

  /// What arrives goes after the last of its earlier siblings that is there.
  [[nodiscard]] std::vector<NodeId> arrange(NodeId parent) const {
    std::vector<NodeId> staying;
    add_original_children(parent, staying);
    std::erase_if(staying, [&](NodeId child) { return leavers_.contains(child); });
    const NodeId model = pair_of(parent).new_node;
    if (model == no_node) return staying;
    std::vector<NodeId> arranged;
    auto done = staying.begin();
    for (const NodeId child : new_.children(model)) {
      const NodeId id = id_of(child);
      if (unreached_.contains(id)) {
        arranged.push_back(id);
      } else if (const auto found = std::lower_bound(done, staying.end(), id); found != staying.end() && *found == id) {
        arranged.insert(arranged.end(), std::exchange(done, found + 1), found + 1);
      }
    }
    arranged.insert(arranged.end(), done, staying.end());
    return arranged;
  }

  const tree::Tree& old_;
  const tree::Tree& new_;
  const match::Mapping& mapping_;
  std::map<NodeId, std::vector<NodeId>> children_;
  std::map<NodeId, std::string_view> values_;
  std::unordered_set<NodeId> leavers_;
  std::unordered_set<NodeId> unreached_;
};

}  // namespace

std::optional<tree::Tree> apply_some(const tree::Tree& old_tree, const tree::Tree& new_tree,
                                     const match::Mapping& mapping, std::span<const Edit> edits,
                                     std::vector<match::Pair>* origins) {
  Hybrid hybrid(old_tree, new_tree, mapping);
  for (const Edit& edit : edits) {
    if (!hybrid.apply(edit)) return std::nullopt;
  }
  return hybrid.build(origins);
}

}  // namespace sqldistill::edit
