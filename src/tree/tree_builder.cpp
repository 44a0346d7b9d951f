#include "tree/tree_builder.h"

#include <algorithm>
#include <array>
#include <utility>

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace sqldistill::tree {
namespace {

std::uint64_t combine(std::uint64_t seed, std::uint64_t next) {
  const std::array<std::uint64_t, 2> words{seed, next};
  return XXH3_64bits(words.data(), sizeof(words));
}

}  // namespace

void TreeBuilder::reserve(std::size_t nodes, std::size_t value_bytes) {
  tree_.nodes_.reserve(nodes);
  tree_.values_.reserve(value_bytes);
}

void TreeBuilder::open(Kind kind, std::string_view value, text::Span span) {
  const auto seed = static_cast<std::uint32_t>(kind) + 1;
  tree_.nodes_.push_back({.content_hash = value.empty() ? seed : XXH3_64bits_withSeed(value.data(), value.size(), seed),
                          .structure_hash = seed,
                          .value_begin = static_cast<std::uint32_t>(tree_.values_.size()),
                          .value_size = static_cast<std::uint32_t>(value.size()),
                          .span = span,
                          .parent = innermost_,
                          .size = 1,
                          .height = 1,
                          .kind = kind});
  tree_.values_ += value;
  innermost_ = tree_.node_count() - 1;
}

void TreeBuilder::close() {
  Tree::Node& node = tree_.nodes_[innermost_];
  node.size = tree_.node_count() - innermost_;
  innermost_ = node.parent;
  if (innermost_ == no_node) return;
  Tree::Node& parent = tree_.nodes_[innermost_];
  parent.height = std::max(parent.height, static_cast<std::uint16_t>(node.height + 1));
  parent.content_hash = combine(parent.content_hash, node.content_hash);
  parent.structure_hash = static_cast<std::uint32_t>(combine(parent.structure_hash, node.structure_hash));
}

void TreeBuilder::copy(const Tree& from, NodeId top) {
  // The values of a subtree lie in one piece, as its nodes do.
  const std::span nodes = std::span(from.nodes_).subspan(top, from.size(top));
  const std::uint32_t values_begin = nodes.front().value_begin;
  const std::uint32_t value_shift = static_cast<std::uint32_t>(tree_.values_.size()) - values_begin;
  const NodeId first = tree_.node_count();
  tree_.values_.append(from.values_, values_begin, nodes.back().value_begin + nodes.back().value_size - values_begin);
  for (Tree::Node node : nodes) {
    node.value_begin += value_shift;
    node.parent += first - top;
    node.span = {};
    tree_.nodes_.push_back(node);
  }
  tree_.nodes_[first].parent = std::exchange(innermost_, first);
  close();
}

Tree TreeBuilder::finish(std::string_view source, const std::vector<text::Span>& comments) && {
  NodeId next = 1;
  std::size_t line_begin = 0;
  text::Offset searched = 0;
  tree_.comments_.reserve(comments.size());
  for (const text::Span span : comments) {
    while (next < tree_.node_count() && tree_.span(next).begin < span.begin) ++next;
    const NodeId previous = next - 1;
    const std::size_t line_end = text::Span{searched, span.begin}.in(source).find_last_of("\r\n");
    if (line_end != std::string_view::npos) line_begin = searched + line_end + 1;
    searched = span.begin;
    const bool trails = previous != root && line_begin <= tree_.span(previous).end;
    const NodeId following = next < tree_.node_count() ? next : root;
    tree_.comments_.push_back({span, trails ? previous : following});
  }
  return std::move(tree_);
}

}  // namespace sqldistill::tree
