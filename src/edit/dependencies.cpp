#include "edit/dependencies.h"

#include <algorithm>
#include <array>
#include <map>
#include <unordered_map>
#include <utility>

namespace sqldistill::edit {

using tree::no_node;
using tree::NodeId;
using Type = Dependency::Type;

std::string_view name_of(Type type) {
  constexpr std::array<std::string_view, 5> type_names{"parent", "move", "list", "part", "name"};
  return type_names.at(static_cast<std::size_t>(type));
}

Authors::Authors(const tree::Tree& old_tree, const tree::Tree& new_tree, const match::Mapping& mapping,
                 std::span<const Edit> edits)
    : of_old(old_tree.node_count(), no_edit), of_new(new_tree.node_count(), no_edit) {
  for (EditId id = 0; id < edits.size(); ++id) {
    const Edit& edit = edits[id];
    if (edit.op == Op::remove || edit.op == Op::update) of_old[edit.old_node] = id;
    if (edit.op == Op::insert || edit.op == Op::update) of_new[edit.new_node] = id;
  }
  for (NodeId node = 1; node < old_tree.node_count(); ++node) {
    if (mapping.new_of(node) == no_node && of_old[node] == no_edit) of_old[node] = of_old[old_tree.parent(node)];
  }
  for (NodeId node = 1; node < new_tree.node_count(); ++node) {
    if (mapping.old_of(node) == no_node && of_new[node] == no_edit) of_new[node] = of_new[new_tree.parent(node)];
  }
}

std::vector<Dependency> find_dependencies(const tree::Tree& old_tree, const tree::Tree& new_tree,
                                          const match::Mapping& mapping, const Authors& authors,
                                          std::span<const Edit> edits) {
  std::vector<Dependency> found;
  const auto author_if = [&](EditId author, Op op) {
    return author != no_edit && edits[author].op == op ? author : no_edit;
  };
  std::unordered_map<NodeId, EditId> last_in_list;
  std::vector<EditId> open_moves;
  for (EditId id = 0; id < edits.size(); ++id) {
    const Edit& edit = edits[id];
    if (edit.op == Op::update || edit.old_node == tree::root || edit.new_node == tree::root) continue;
    const NodeId list =
        edit.op == Op::remove ? mapping.new_of(old_tree.parent(edit.old_node)) : new_tree.parent(edit.new_node);
    if (const auto [last, is_first] = last_in_list.emplace(list, id); !is_first)
      found.push_back({id, std::exchange(last->second, id), Type::list});
    if (edit.op != Op::move) continue;

    if (const EditId insert = author_if(authors.of_new[list], Op::insert); insert != no_edit) {
      found.push_back({id, insert, Type::parent});
      found.push_back({insert, id, Type::part});
    }
    if (const EditId remove = author_if(authors.of_old[old_tree.parent(edit.old_node)], Op::remove);
        remove != no_edit) {
      found.push_back({remove, id, Type::move});
      found.push_back({id, remove, Type::part});
    }
    // A node that goes below one of its own descendants waits until that has left it.
    while (!open_moves.empty() && !new_tree.contains(edits[open_moves.back()].new_node, edit.new_node))
      open_moves.pop_back();
    for (const EditId outer : open_moves) {
      if (old_tree.contains(edit.old_node, edits[outer].old_node)) found.push_back({id, outer, Type::parent});
    }
    open_moves.push_back(id);
  }
  return found;
}

namespace {

/// Lets go of the edits that waited for one that is done.
void release(std::span<const Dependency> followers, Schedule& schedule, std::vector<std::size_t>& waits,
             std::vector<EditId>& ready) {
  for (const Dependency& follower : followers) {
    if (follower.type == Type::move && schedule.is_copy[follower.on]) continue;
    schedule.steps[follower.edit] = std::max(schedule.steps[follower.edit], schedule.steps[follower.on] + 1);
    if (--waits[follower.edit] == 0) ready.push_back(follower.edit);
  }
}

}  // namespace

// Parent and list dependencies point to earlier edits, so only a move that comes after its remove can close a cycle.
Schedule schedule(std::size_t edit_count, std::span<const Dependency> dependencies) {
  Schedule result{std::vector<std::uint32_t>(edit_count, 1), std::vector<bool>(edit_count)};
  std::vector<std::vector<Dependency>> followers(edit_count);
  std::vector<std::size_t> waits(edit_count);
  std::multimap<EditId, EditId> moves_by_remove;
  for (const Dependency& dependency : dependencies) {
    if (dependency.type > Type::list) continue;
    followers[dependency.on].push_back(dependency);
    ++waits[dependency.edit];
    if (dependency.type == Type::move) moves_by_remove.emplace(dependency.edit, dependency.on);
  }
  std::vector<EditId> ready;
  for (EditId id = 0; id < edit_count; ++id) {
    if (waits[id] == 0) ready.push_back(id);
  }
  std::vector<bool> is_done(edit_count);
  auto breakable = moves_by_remove.begin();
  while (!ready.empty() || breakable != moves_by_remove.end()) {
    if (ready.empty()) {
      const auto [remove, move] = *breakable++;
      if (is_done[move]) continue;
      result.is_copy[move] = true;
      if (--waits[remove] == 0) ready.push_back(remove);
      continue;
    }
    const EditId id = ready.back();
    ready.pop_back();
    is_done[id] = true;
    release(followers[id], result, waits, ready);
  }
  return result;
}

}  // namespace sqldistill::edit
