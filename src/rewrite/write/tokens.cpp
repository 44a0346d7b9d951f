#include "rewrite/write/tokens.h"

#include <algorithm>

#include "rewrite/write/joints.h"
#include "text/ascii.h"

namespace sqldistill::rewrite::writing {
namespace {

using tree::no_node;
using tree::NodeId;
using Ranges = BySide<std::optional<Tokens>>;

class TokenChooser {
 public:
  TokenChooser(const Plan& plan, const Sheets& sheets, Manner manner, bool adapts)
      : plan_(plan), sheets_(sheets), manner_(manner), adapts_(adapts) {}

  std::vector<Atom> choose() && {
    next_slot_ = choose_slot({0, 0, 0});
    open(tree::root);
    while (!open_.empty()) advance();
    const BySide<TokenId> ends{sheets_[base]->last_token(), sheets_[ours]->last_token(), sheets_[theirs]->last_token()};
    atoms_.push_back({.text = "", .tokens = ends, .slot = choose_slot(ends)});
    return std::move(atoms_);
  }

 private:
  struct OpenNode {
    NodeId node;
    bool is_moved;
    Ranges closers{};  ///< Of the parentheses around it.
    std::vector<NodeId> children{};
    std::vector<Joint> joints{};
    bool drops_parentheses = false;
    std::size_t next = 0;
  };

  /// Ours, unless only theirs has the thing or changed it.
  template <typename Has, typename Same>
  [[nodiscard]] Side choose_side(Has has, Same same) const {
    if (!has(ours)) return theirs;
    return manner_.takes_cosmetics && has(theirs) && has(base) && same(base, ours) && !same(base, theirs) ? theirs
                                                                                                          : ours;
  }

  [[nodiscard]] Side choose_side(const Ranges& ranges) const {
    return choose_side([&](Side side) { return ranges[side].has_value(); },
                       [&](Side a, Side b) {
                         return same_words(*sheets_[a], ranges[a].value_or(Tokens{}), *sheets_[b],
                                           ranges[b].value_or(Tokens{}));
                       });
  }

  [[nodiscard]] Slot choose_slot(const BySide<TokenId>& tokens) const {
    const auto lines = [&](Side side) {
      const std::string_view breaks = sheets_[side]->breaks_before(tokens[side]);
      return std::max(std::ranges::count(breaks, '\n'), std::ranges::count(breaks, '\r'));
    };
    const Side side = choose_side([&](Side one) { return tokens[one] != no_token; },
                                  [&](Side a, Side b) {
                                    return lines(a) == lines(b) &&
                                           sheets_[a]->blanks_before(tokens[a]) == sheets_[b]->blanks_before(tokens[b]);
                                  });
    return {side, tokens[side]};
  }

  [[nodiscard]] bool has_place_on(Side side, NodeId node) const {
    const NodeId there = plan_.origins[node][side];
    return there != no_node &&
           (node == tree::root || sheets_[side]->tree().parent(there) == plan_.origins[plan_.tree.parent(node)][side]);
  }

  void open(NodeId node) {
    const bool is_moved = (!open_.empty() && open_.back().is_moved) ||
                          (plan_.origins[node][ours] != no_node && !has_place_on(ours, node));
    OpenNode& opened = open_.emplace_back(OpenNode{node, is_moved});
    open_parentheses(opened);
    if (plan_.tree.is_leaf(node) && is_leaf_kind(plan_.tree.kind(node))) return write_leaf(node);

    opened.children.assign(plan_.tree.children(node).begin(), plan_.tree.children(node).end());
    if (opened.children.size() == 2 && is_written_reversed(node)) std::ranges::reverse(opened.children);
    opened.joints = find_joints(plan_, sheets_, node, opened.children, manner_, adapts_);
    opened.drops_parentheses = is_flattened(plan_.tree.kind(node)) && !is_balanced(opened.joints);
  }

  [[nodiscard]] bool is_written_reversed(NodeId node) const {
    const Origin& origin = plan_.origins[node];
    const auto has_pair = [&](Side side) {
      const tree::Tree& tree = sheets_[side]->tree();
      return origin[side] != no_node && !tree.is_leaf(origin[side]) &&
             tree.end(origin[side] + 1) < tree.end(origin[side]);
    };
    const auto is_reversed = [&](Side side) { return has_pair(side) && sheets_[side]->is_reversed(origin[side]); };
    return is_reversed(choose_side(has_pair, [&](Side a, Side b) { return is_reversed(a) == is_reversed(b); }));
  }

  [[nodiscard]] bool is_balanced(const std::vector<Joint>& joints) const {
    int depth = 0;
    for (const Joint& joint : joints) {
      const Side side = choose_side(joint.gaps);
      const Tokens range = joint.gaps[side].value_or(Tokens{});
      for (TokenId token = range.first; token < range.end; ++token) {
        depth += sheets_[side]->text(token) == "(" ? 1 : sheets_[side]->text(token) == ")" ? -1 : 0;
        if (depth < 0) return false;
      }
    }
    return depth == 0;
  }

  void open_parentheses(OpenNode& opened) {
    const NodeId node = opened.node;
    const Origin& origin = plan_.origins[node];
    const auto has = [&](Side side) { return has_place_on(side, node); };
    const auto wraps = [&](Side side) { return has(side) ? sheets_[side]->wraps(origin[side]) : 0; };
    Side chosen = choose_side(has, [&](Side a, Side b) { return wraps(a) == wraps(b); });
    // A change of an operator, here or just above, may have called for them.
    if (!adapts_ && wraps(chosen) == 0 && node != tree::root) {
      const NodeId parent = plan_.tree.parent(node);
      const NodeId before = plan_.origins[parent][chosen];
      if (before == no_node || sheets_[chosen]->tree().content_hash(before) != plan_.tree.content_hash(parent))
        chosen = opposite(chosen);
    }
    const TokenId count = wraps(chosen);
    if (count == 0) return;
    Ranges openers;
    for (const Side side : {base, ours, theirs}) {
      if (wraps(side) != count) continue;
      const Tokens own = sheets_[side]->own_tokens(origin[side]);
      openers[side] = Tokens{own.first - count, own.first};
      opened.closers[side] = Tokens{own.end, own.end + count};
    }
    write_tokens(openers);
    next_slot_ = slot_after(openers);
  }

  void write_leaf(NodeId node) {
    Ranges ranges;
    BySide<bool> has_value{};
    for (const Side side : {base, ours, theirs}) {
      const NodeId there = plan_.origins[node][side];
      if (there == no_node) continue;
      ranges[side] = sheets_[side]->own_tokens(there);
      has_value[side] = sheets_[side]->tree().value(there) == plan_.tree.value(node);
    }
    const std::size_t first = atoms_.size();
    if (has_value[ours] && has_value[theirs]) return write_tokens(ranges);
    write_tokens(ranges, has_value[ours] ? ours : theirs);
    for (Atom& atom : std::span(atoms_).subspan(first)) atom.is_news = !has_value[ours];
  }

  void advance() {
    OpenNode& top = open_.back();
    if (top.next < top.joints.size()) write_joint(top);
    if (top.next < top.children.size()) return open(top.children[top.next++]);
    next_slot_.reset();
    write_tokens(top.closers);
    open_.pop_back();
  }

  void write_joint(const OpenNode& top) {
    const Joint& joint = top.joints[top.next];
    const std::size_t first = atoms_.size();
    if (top.next > 0) next_slot_.reset();
    if (!joint.gaps[ours] && !joint.gaps[theirs]) {
      if (joint.made_up.empty()) return;
      atoms_.push_back({.text = joint.made_up,
                        .made_up_space = text::is_letter(joint.made_up[0]) ? " " : "",
                        .is_separator = true,
                        .is_news = true});
      return;
    }
    const std::optional<Slot> inherited = next_slot_;
    write_tokens(joint.gaps);
    if (top.drops_parentheses) {
      const auto is_parenthesis = [](const Atom& atom) { return atom.text == "(" || atom.text == ")"; };
      atoms_.erase(std::remove_if(atoms_.begin() + static_cast<std::ptrdiff_t>(first), atoms_.end(), is_parenthesis),
                   atoms_.end());
    }
    // The white space before a first child is that before its parent.
    next_slot_ = top.next == 0 && atoms_.size() == first ? inherited : slot_after(joint.gaps, top.drops_parentheses);
  }

  /// Before the token that follows these on the sides that have the chosen words.
  [[nodiscard]] Slot slot_after(const Ranges& ranges, bool skips_parentheses = false) const {
    const Side chosen = choose_side(ranges);
    const Tokens words = ranges[chosen].value_or(Tokens{});
    BySide<TokenId> tokens{no_token, no_token, no_token};
    for (const Side side : {base, ours, theirs}) {
      const std::optional<Tokens>& range = ranges[side];
      if (!range || !same_words(*sheets_[side], *range, *sheets_[chosen], words)) continue;
      TokenId& token = tokens[side] = range->end;
      while (skips_parentheses && token > range->first && sheets_[side]->text(token - 1) == "(") --token;
    }
    return choose_slot(tokens);
  }

  /// `valued` is the side that alone has the right value, if they are the tokens of a leaf that was updated.
  void write_tokens(const Ranges& ranges, std::optional<Side> valued = std::nullopt) {
    const Side chosen = valued.value_or(choose_side(ranges));
    const Tokens words = ranges[chosen].value_or(Tokens{});
    BySide<Tokens> left{};
    for (const Side side : {base, ours, theirs}) left[side] = ranges[side].value_or(Tokens{});

    for (TokenId token = words.first; token < words.end; ++token) {
      Atom atom{.text = "", .is_separator = sheets_[chosen]->is_separator(token), .is_moved = open_.back().is_moved};
      for (const Side side : {base, ours, theirs}) {
        const bool goes_by_position = valued && (token == words.first || left[side].size() == words.end - token);
        atom.tokens[side] = take_token(side, left[side], sheets_[chosen]->text(token), goes_by_position);
      }
      const auto text_on = [&](Side side) { return sheets_[side]->text(atom.tokens[side]); };
      atom.text = text_on(valued.value_or(choose_side([&](Side side) { return atom.tokens[side] != no_token; },
                                                      [&](Side a, Side b) { return text_on(a) == text_on(b); })));
      atom.slot = next_slot_.value_or(valued && token > words.first ? Slot{chosen, token} : choose_slot(atom.tokens));
      atom.is_news = atom.tokens[ours] == no_token;
      next_slot_.reset();
      atoms_.push_back(atom);
    }
  }

  /// The counterpart of a word among the tokens that are left on one side.
  TokenId take_token(Side side, Tokens& left, std::string_view word, bool goes_by_position) const {
    constexpr TokenId most_skipped = 4;
    for (TokenId token = left.first; token < std::min(left.end, left.first + most_skipped); ++token) {
      if (!goes_by_position && !text::equals_ignoring_case(sheets_[side]->text(token), word)) continue;
      left.first = token + 1;
      return token;
    }
    return no_token;
  }

  const Plan& plan_;
  const Sheets& sheets_;
  Manner manner_;
  bool adapts_;
  std::vector<OpenNode> open_;
  /// White space belongs to a place and not to a token, so the joint before a node decides it.
  std::optional<Slot> next_slot_;
  std::vector<Atom> atoms_;
};

}  // namespace

std::vector<Atom> choose_tokens(const Plan& plan, const Sheets& sheets, Manner manner, bool adapts) {
  return TokenChooser(plan, sheets, manner, adapts).choose();
}

}  // namespace sqldistill::rewrite::writing
