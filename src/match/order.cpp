#include "match/order.h"

#include <algorithm>
#include <limits>
#include <numeric>

namespace sqldistill::match {
namespace {

using tree::no_node;
using tree::NodeId;
using tree::Tree;

constexpr std::uint32_t no_item = std::numeric_limits<std::uint32_t>::max();

struct Chain {
  std::uint64_t worth = 0;  ///< Its length in the upper half, its bonuses in the lower.
  std::uint32_t last = no_item;
};

/// A Fenwick tree of the best chain that ends below each rank.
class BestChains {
 public:
  explicit BestChains(std::size_t rank_count) : cells_(rank_count + 1) {}

  [[nodiscard]] Chain below(std::size_t rank) const {
    Chain best;
    for (std::size_t cell = rank; cell > 0; cell &= cell - 1) {
      if (cells_[cell].worth > best.worth) best = cells_[cell];
    }
    return best;
  }

  void offer(std::size_t rank, Chain chain) {
    for (std::size_t cell = rank + 1; cell < cells_.size(); cell += cell & (~cell + 1)) {
      if (chain.worth > cells_[cell].worth) cells_[cell] = chain;
    }
  }

 private:
  std::vector<Chain> cells_;
};

// Of two equally short explanations, leave what stands at its old index (the operator between swapped operands), and
// then what is larger.
std::uint8_t bonus_for_staying(bool same_index, NodeId size) {
  constexpr NodeId same_index_bonus = 64;
  return static_cast<std::uint8_t>((same_index ? same_index_bonus : 0) + std::min(size, same_index_bonus - 1));
}

}  // namespace

std::vector<std::uint32_t> longest_rising(std::span<const Ranked> items) {
  std::vector<std::uint32_t> chosen;
  if (std::ranges::adjacent_find(items, std::greater_equal{}, &Ranked::rank) == items.end()) {
    chosen.resize(items.size());
    std::iota(chosen.begin(), chosen.end(), 0U);
    return chosen;
  }
  constexpr std::uint64_t one_item = std::uint64_t{1} << 32U;
  const std::size_t rank_count = std::size_t{std::ranges::max(items, {}, &Ranked::rank).rank} + 1;
  BestChains chains(rank_count);
  std::vector<std::uint32_t> previous(items.size());
  for (std::uint32_t at = 0; at < items.size(); ++at) {
    const Chain before = chains.below(items[at].rank);
    previous[at] = before.last;
    chains.offer(items[at].rank, {before.worth + one_item + items[at].bonus, at});
  }
  for (std::uint32_t at = chains.below(rank_count).last; at != no_item; at = previous[at]) chosen.push_back(at);
  std::ranges::reverse(chosen);
  return chosen;
}

std::vector<Pair> kept_children(const Tree& old_tree, const Tree& new_tree, const Mapping& mapping, Pair parents) {
  std::vector<Pair> shared;
  std::vector<std::uint32_t> new_indices;
  std::uint32_t index = 0;
  for (const NodeId child : new_tree.children(parents.new_node)) {
    const NodeId partner = mapping.old_of(child);
    if (partner != no_node && old_tree.parent(partner) == parents.old_node) {
      shared.push_back({partner, child});
      new_indices.push_back(index);
    }
    ++index;
  }
  if (std::ranges::is_sorted(shared, {}, &Pair::old_node)) return shared;

  std::vector<NodeId> old_children;
  for (const NodeId child : old_tree.children(parents.old_node)) old_children.push_back(child);
  std::vector<Ranked> items;
  items.reserve(shared.size());
  for (std::size_t at = 0; at < shared.size(); ++at) {
    const auto old_index =
        static_cast<std::uint32_t>(std::ranges::lower_bound(old_children, shared[at].old_node) - old_children.begin());
    items.push_back({old_index, bonus_for_staying(old_index == new_indices[at], new_tree.size(shared[at].new_node))});
  }
  std::vector<Pair> kept;
  for (const std::uint32_t at : longest_rising(items)) kept.push_back(shared[at]);
  return kept;
}

std::vector<bool> moved_nodes(const Tree& old_tree, const Tree& new_tree, const Mapping& mapping) {
  std::vector<bool> moved(new_tree.node_count());
  moved[tree::root] = mapping.old_of(tree::root) != no_node && mapping.old_of(tree::root) != tree::root;
  for (NodeId parent = 0; parent < new_tree.node_count(); ++parent) {
    const NodeId old_parent = mapping.old_of(parent);
    NodeId previous = 0;
    bool in_order = true;
    for (const NodeId child : new_tree.children(parent)) {
      const NodeId partner = mapping.old_of(child);
      if (partner == no_node) continue;
      if (old_parent == no_node || old_tree.parent(partner) != old_parent) {
        moved[child] = true;
        continue;
      }
      in_order = in_order && partner > previous;
      previous = partner;
    }
    if (in_order) continue;
    for (const NodeId child : new_tree.children(parent)) moved[child] = mapping.old_of(child) != no_node;
    for (const Pair kept : kept_children(old_tree, new_tree, mapping, {old_parent, parent})) {
      moved[kept.new_node] = false;
    }
  }
  return moved;
}

}  // namespace sqldistill::match
