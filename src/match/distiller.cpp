#include "match/distiller.h"

#include <algorithm>
#include <vector>

namespace sqldistill::match {

using tree::NodeId;

Mapping distill(const tree::Tree& old_tree, const tree::Tree& new_tree) {
  Mapping mapping(old_tree, new_tree);
  std::vector<Pair> pending{{tree::root, tree::root}};
  while (!pending.empty()) {
    const auto [old_node, new_node] = pending.back();
    pending.pop_back();
    if (old_tree.kind(old_node) != new_tree.kind(new_node)) continue;
    mapping.link(old_node, new_node);
    std::vector<NodeId> olds;
    for (const NodeId child : old_tree.children(old_node)) olds.push_back(child);
    std::vector<NodeId> news;
    for (const NodeId child : new_tree.children(new_node)) news.push_back(child);
    while (!olds.empty() && !news.empty() && old_tree.content_hash(olds.back()) == new_tree.content_hash(news.back())) {
      pending.push_back({olds.back(), news.back()});
      olds.pop_back();
      news.pop_back();
    }
    for (std::size_t at = 0; at < std::min(olds.size(), news.size()); ++at) pending.push_back({olds[at], news[at]});
  }
  return mapping;
}

}  // namespace sqldistill::match
