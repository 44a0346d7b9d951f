#include "sql/build/drafts.h"

#include <algorithm>

namespace sqldistill::sql {

Drafts::Drafts(const Lexed& text) : lexed(text), fates(text.tokens.size(), Fate::loose) {
  if (!text.has_opaque_tokens) return;
  tags_before_.reserve(text.tokens.size() + 1);
  tags_before_.push_back(0);
  for (const Token& token : text.tokens) tags_before_.push_back(tags_before_.back() + (token.is_opaque() ? 1 : 0));
}

DraftId Drafts::add_leaf(tree::Kind kind, TokenIndex first, TokenIndex end) {
  nodes.push_back({.kind = kind, .shape = Shape::leaf, .first = first, .end = end});
  return static_cast<DraftId>(nodes.size() - 1);
}

DraftId Drafts::add_inner(tree::Kind kind, TokenIndex first, TokenIndex end, std::span<const DraftId> children) {
  Draft node{.kind = kind, .first = first, .end = end};
  for (auto child = children.rbegin(); child != children.rend(); ++child) {
    nodes[*child].sibling = node.child;
    node.child = *child;
    const unsigned above = std::min(nodes[*child].height + 1U, height_limit + 1);
    node.height = std::max(node.height, static_cast<std::uint16_t>(above));
  }
  if (!choices.empty() && !children.empty()) node.end = end_with_choices(node, children.back());
  nodes.push_back(node);
  return static_cast<DraftId>(nodes.size() - 1);
}

/// A node in which a template block opens takes the rest of the block too, so that all its tags stay together.
TokenIndex Drafts::end_with_choices(const Draft& node, DraftId last_child) const {
  // After an implied bracket, the tag would look as if it stood before it.
  if (nodes[last_child].end < node.end) return node.end;
  TokenIndex end = nodes[last_child].end;
  for (auto choice = choices.find(end); choice != choices.end() && choice->second.first >= node.first;
       choice = choices.find(end)) {
    end = choice->second.end;
  }
  return end;
}

DraftId Drafts::add_unparsed(TokenIndex first, TokenIndex end, SyntaxError error) {
  const DraftId id = add_inner(tree::Kind::unparsed, first, end, {});
  nodes[id].error = static_cast<std::uint32_t>(errors.size());
  errors.push_back(std::move(error));
  return id;
}

std::vector<DraftId> Drafts::children(DraftId id) const {
  std::vector<DraftId> found;
  for (DraftId child = nodes[id].child; child != no_draft; child = nodes[child].sibling) found.push_back(child);
  return found;
}

DraftId Drafts::only_child(DraftId id) const {
  const DraftId child = nodes[id].child;
  return child != no_draft && nodes[child].sibling == no_draft ? child : no_draft;
}

bool Drafts::is_near_tag(TokenIndex first, TokenIndex end) const {
  if (tags_before_.empty()) return false;
  return tags_before_[std::min<std::size_t>(end + 1, lexed.tokens.size())] != tags_before_[first == 0 ? 0 : first - 1];
}

}  // namespace sqldistill::sql
