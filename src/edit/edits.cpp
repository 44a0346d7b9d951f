#include "edit/edits.h"

#include <algorithm>

#include "match/order.h"

namespace sqldistill::edit {
namespace {

using match::Mapping;
using tree::no_node;
using tree::NodeId;
using tree::Tree;

enum class Detail : std::uint8_t { pieces, all_nodes };

struct Removal {
  NodeId before;  ///< The new node that it is listed before.
  NodeId top;
};

/// The removed pieces in reading order: each follows the nearest sibling to its left that stayed in place.
std::vector<Removal> find_removals(const Tree& old_tree, const Tree& new_tree, const Mapping& mapping,
                                   const std::vector<bool>& moved) {
  std::vector<Removal> removals;
  if (mapping.new_of(tree::root) == no_node) removals.push_back({tree::root, tree::root});
  for (NodeId parent = 0; parent < old_tree.node_count(); ++parent) {
    if (mapping.new_of(parent) == no_node) continue;
    NodeId before = mapping.new_of(parent) + 1;
    for (const NodeId child : old_tree.children(parent)) {
      const NodeId partner = mapping.new_of(child);
      if (partner == no_node) {
        removals.push_back({before, child});
      } else if (!moved[partner]) {
        before = new_tree.end(partner);
      }
    }
  }
  std::ranges::sort(removals, {}, [](Removal removal) { return std::pair(removal.before, removal.top); });
  return removals;
}

void add_removal(const Tree& old_tree, const Mapping& mapping, NodeId top, Detail detail, std::vector<Edit>& edits) {
  const NodeId end = detail == Detail::pieces ? top + 1 : old_tree.end(top);
  for (NodeId node = top; node < end;) {
    if (mapping.new_of(node) == no_node) {
      edits.push_back({Op::remove, node++, no_node});
    } else {
      node = old_tree.end(node);
    }
  }
}

std::vector<Edit> list(const Tree& old_tree, const Tree& new_tree, const Mapping& mapping, Detail detail) {
  const std::vector<bool> moved = match::moved_nodes(old_tree, new_tree, mapping);
  const std::vector<Removal> removals = find_removals(old_tree, new_tree, mapping, moved);
  auto removal = removals.begin();
  std::vector<Edit> edits;
  const auto add_removals_before = [&](NodeId node) {
    for (; removal != removals.end() && removal->before == node; ++removal) {
      add_removal(old_tree, mapping, removal->top, detail, edits);
    }
  };

  for (NodeId node = 0; node < new_tree.node_count(); ++node) {
    add_removals_before(node);
    const NodeId partner = mapping.old_of(node);
    if (partner == no_node) {
      const bool tops_piece = node == tree::root || mapping.old_of(new_tree.parent(node)) != no_node;
      if (tops_piece || detail == Detail::all_nodes) edits.push_back({Op::insert, no_node, node});
      continue;
    }
    const bool updated = old_tree.value(partner) != new_tree.value(node);
    if (moved[node]) edits.push_back({Op::move, partner, node});
    if (updated) edits.push_back({Op::update, partner, node});
    if (!moved[node] && !updated && detail == Detail::all_nodes) edits.push_back({Op::keep, partner, node});
  }
  add_removals_before(new_tree.node_count());
  return edits;
}

}  // namespace

std::string_view name_of(Op op) {
  switch (op) {
    case Op::keep: return "keep";
    case Op::insert: return "insert";
    case Op::remove: return "remove";
    case Op::update: return "update";
    case Op::move: return "move";
  }
  return {};
}

std::vector<Edit> list_edits(const Tree& old_tree, const Tree& new_tree, const Mapping& mapping) {
  return list(old_tree, new_tree, mapping, Detail::pieces);
}

std::vector<Edit> list_all_nodes(const Tree& old_tree, const Tree& new_tree, const Mapping& mapping) {
  return list(old_tree, new_tree, mapping, Detail::all_nodes);
}

}  // namespace sqldistill::edit
