#include "match/distiller/wrappers.h"

#include <array>

namespace sqldistill::match::distiller {
namespace {

constexpr float wrapped_likeness = 0.6F;
/// How many nodes of a wrapper are looked at, level by level.
constexpr std::size_t search_limit = 32;
/// Found in something this many times its weight, a small node is there by chance.
constexpr float wrapper_ratio = 12;

class Search {
 public:
  Search(const Matching& matching, const Content& content, Side side, NodeId node)
      : matching_(matching), content_(content), side_(side), node_(node) {}

  void consider(NodeId candidate) {
    const Pair pair = pair_from(side_, node_, candidate);
    if (!matching_.same_kind(pair) || !matching_.both_free(pair)) return;
    if (matching_.tree(side_).is_leaf(node_) && !matching_.same_hash(pair)) return;
    const float likeness = content_.likeness(pair);
    if (likeness >= wrapped_likeness && (!best_ || likeness > best_->likeness)) best_ = {pair, likeness};
  }

  void look_below(NodeId wrapper) {
    const Tree& tree = matching_.tree(opposite(side_));
    const NodeId least_size = matching_.tree(side_).size(node_) / 2;
    std::array<NodeId, search_limit> queue{wrapper};
    std::size_t queued = 1;
    std::size_t seen = 0;
    for (std::size_t next = 0; next < queued; ++next) {
      for (const NodeId child : tree.children(queue.at(next))) {
        if (++seen == search_limit) return;
        if (tree.size(child) < least_size || !matching_.is_free(opposite(side_), child)) continue;
        consider(child);
        queue.at(queued++) = child;
      }
    }
  }

  [[nodiscard]] std::optional<Wrapped> best() const { return best_; }

 private:
  const Matching& matching_;
  const Content& content_;
  Side side_;
  NodeId node_;
  std::optional<Wrapped> best_;
};

}  // namespace

std::optional<Wrapped> find_wrapped(const Matching& matching, const Content& content, Side side, NodeId node,
                                    NodeId wrapper, const Proposals* proposals) {
  const Tree& wrapper_tree = matching.tree(opposite(side));
  if (wrapper_tree.size(wrapper) <= matching.tree(side).size(node) || is_punctuation(matching.tree(side), node) ||
      content.weight(opposite(side), wrapper) > wrapper_ratio * content.weight(side, node)) {
    return std::nullopt;
  }
  Search search(matching, content, side, node);
  search.look_below(wrapper);
  const NodeId proposed = proposals == nullptr ? no_node : proposals->for_node(side, node);
  if (proposed != wrapper && wrapper_tree.contains(wrapper, proposed)) search.consider(proposed);
  return search.best();
}

Pair see_through_wrapper(const Matching& matching, const Content& content, Pair pair, const Proposals* proposals) {
  // Where the rest of the outer node holds nearly as much, the inner one is a copy and not the original.
  constexpr float copy_share = 0.9F;
  for (const Side side : both_sides) {
    const NodeId node = node_on(side, pair);
    const NodeId outer = node_on(opposite(side), pair);
    const std::optional<Wrapped> wrapped = find_wrapped(matching, content, side, node, outer, proposals);
    if (!wrapped || !content.is_more_alike(wrapped->pair, pair)) continue;
    const NodeId inner = node_on(opposite(side), wrapped->pair);
    if (content.shared_around(side, node, outer, inner) < copy_share * content.shared(wrapped->pair)) {
      return wrapped->pair;
    }
  }
  return pair;
}

}  // namespace sqldistill::match::distiller
