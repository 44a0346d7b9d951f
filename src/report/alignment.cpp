#include "report/alignment.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "match/order.h"
#include "report/summary.h"
#include "text/ascii.h"
#include "text/line_diff.h"

namespace sqldistill::report {
namespace {

using text::Offset;
using text::Span;
using tree::NodeId;

/// A longer line is cut into parts, so that its two versions stay in step and what did not change can be folded.
constexpr Offset longest_whole_line = 400;
constexpr Offset part_size = 120;

/// A byte of the old text and the byte of the new one that it became.
struct Anchor {
  Offset old_at;
  Offset new_at;
};

bool is_in_move(std::span<const Highlight> highlights, Offset at) {
  const auto found = std::ranges::upper_bound(highlights, at, {}, [](const Highlight& one) { return one.span.end; });
  return found != highlights.end() && found->span.begin <= at && found->is_in_move;
}

/// Whether the node is a leaf, or starts with a word or bracket of its own.
bool owns_start(const tree::Tree& tree, NodeId node) {
  return tree.is_leaf(node) || tree.span(node).begin < tree.span(node + 1).begin;
}

bool owns_end(const tree::Tree& tree, NodeId node) {
  Offset children_end = tree.span(node).end;
  for (const NodeId child : tree.children(node)) children_end = tree.span(child).end;
  return children_end < tree.span(node).end;
}

/// The most anchors that rise on both sides.
std::vector<Anchor> find_anchors(const compare::Comparison& comparison, const Pane& old_pane, const Pane& new_pane) {
  const tree::Tree& old_tree = comparison.old_version.tree;
  const tree::Tree& new_tree = comparison.new_version.tree;
  std::vector<Anchor> all;
  const auto add = [&](Offset old_at, Offset new_at) {
    if (!is_in_move(old_pane.highlights, old_at) && !is_in_move(new_pane.highlights, new_at)) {
      all.push_back({old_at, new_at});
    }
  };
  for (NodeId node = tree::root + 1; node < old_tree.node_count(); ++node) {
    const NodeId partner = comparison.mapping.new_of(node);
    if (partner == tree::no_node) continue;
    const Span before = old_tree.span(node);
    const Span after = new_tree.span(partner);
    if (before.empty() || after.empty()) continue;
    if (owns_start(old_tree, node) && owns_start(new_tree, partner)) add(before.begin, after.begin);
    // Only ASCII, since a line may be cut at an anchor.
    if (owns_end(old_tree, node) && owns_end(new_tree, partner) &&
        text::is_ascii(old_pane.source.text()[before.end - 1]) &&
        text::is_ascii(new_pane.source.text()[after.end - 1])) {
      add(before.end - 1, after.end - 1);
    }
  }
  std::ranges::stable_sort(all, {}, &Anchor::old_at);
  std::vector<Offset> targets(all.size());
  std::ranges::transform(all, targets.begin(), &Anchor::new_at);
  std::ranges::sort(targets);
  std::vector<match::Ranked> ranked(all.size());
  std::ranges::transform(all, ranked.begin(), [&](Anchor anchor) {
    return match::Ranked{
        static_cast<std::uint32_t>(std::ranges::lower_bound(targets, anchor.new_at) - targets.begin())};
  });
  std::vector<Anchor> rising;
  for (const std::uint32_t index : match::longest_rising(ranked)) rising.push_back(all[index]);
  return rising;
}

/// Lists the lines of a pane from the top down.
class LineCutter {
 public:
  explicit LineCutter(Pane& pane) : pane_(pane) {}

  /// Goes on to the line that holds the byte. Returns whether that is a further line.
  bool advance_to(Offset at) {
    const std::uint32_t before = number_;
    while (next_line_ <= at && next_line_ < pane_.source.text().size()) {
      const Span span = pane_.source.line_span(++number_);
      pane_.lines.push_back({.number = number_, .span = span});
      is_long_ = span.size() > longest_whole_line;
      next_line_ = number_ < pane_.source.line_count() ? pane_.source.line_span(number_ + 1).begin : span.end;
    }
    return number_ != before;
  }

  [[nodiscard]] bool wants_cut(Offset at) const { return is_long_ && at - pane_.lines.back().span.begin >= part_size; }

  /// Only a long line is cut.
  void cut(Offset at) {
    Span& last = pane_.lines.back().span;
    if (!is_long_ || at <= last.begin || at >= last.end) return;
    const Span rest{at, std::exchange(last.end, at)};
    pane_.lines.push_back({.number = number_, .span = rest, .is_continuation = true});
  }

  [[nodiscard]] std::uint32_t last_index() const { return static_cast<std::uint32_t>(pane_.lines.size() - 1); }

  void finish() {
    advance_to(static_cast<Offset>(pane_.source.text().size()));
    std::uint32_t first = 0;
    for (std::size_t at = 0; at < pane_.lines.size(); ++at) {
      const Offset next = at + 1 < pane_.lines.size() ? pane_.lines[at + 1].span.begin : ~Offset{0};
      first = attach_highlights(pane_.lines[at], first, next);
    }
  }

 private:
  /// Returns the first highlight of the lines from `next_line` on.
  std::uint32_t attach_highlights(Line& line, std::uint32_t first, Offset next_line) const {
    std::uint32_t end = first;
    for (; end < pane_.highlights.size() && pane_.highlights[end].span.begin < next_line; ++end) {
      const Span span = pane_.highlights[end].span;
      const bool is_line_end = span.begin >= line.span.end && span.end <= next_line;
      if (is_line_end && !span.empty() && pane_.highlights[end].effect != Effect::moved) line.span.end = span.end;
    }
    line.first_highlight = first;
    line.highlight_count = end - first;
    return end > first && pane_.highlights[end - 1].span.end > next_line ? end - 1 : end;
  }

  Pane& pane_;
  std::uint32_t number_ = 0;
  Offset next_line_ = 0;
  bool is_long_ = false;
};

/// Indices into the lines of the two panes.
struct Tie {
  std::uint32_t old_index;
  std::uint32_t new_index;
};

/// Fills in the lines of both panes, and ties each to the first free line that it shares an anchor with.
std::vector<Tie> cut_and_tie(std::span<const Anchor> anchors, Pane& old_pane, Pane& new_pane) {
  LineCutter old_cutter(old_pane);
  LineCutter new_cutter(new_pane);
  std::vector<Tie> ties;
  for (const Anchor anchor : anchors) {
    const bool is_next_old = old_cutter.advance_to(anchor.old_at);
    const bool is_next_new = new_cutter.advance_to(anchor.new_at);
    const bool is_full = old_cutter.wants_cut(anchor.old_at) || new_cutter.wants_cut(anchor.new_at);
    if (is_full || (is_next_new && !is_next_old)) old_cutter.cut(anchor.old_at);
    if (is_full || (is_next_old && !is_next_new)) new_cutter.cut(anchor.new_at);
    const Tie tie{old_cutter.last_index(), new_cutter.last_index()};
    if (ties.empty() || (tie.old_index > ties.back().old_index && tie.new_index > ties.back().new_index)) {
      ties.push_back(tie);
    }
  }
  old_cutter.finish();
  new_cutter.finish();
  return ties;
}

/// Pairs the lines between two ties, of which the trees say nothing: comments, blank lines, strings and changed code.
class GapFiller {
 public:
  GapFiller(const Pane& old_pane, const Pane& new_pane, std::vector<LinePair>& pairs)
      : old_(old_pane), new_(new_pane), pairs_(pairs) {}

  void fill_up_to(Tie end) {
    if (next_.old_index < end.old_index && next_.new_index < end.new_index) {
      const Tie begin = next_;
      for (const text::Hunk hunk : text::diff_lines(wordings(old_, begin.old_index, end.old_index),
                                                    wordings(new_, begin.new_index, end.new_index))) {
        zip_up_to({begin.old_index + hunk.old_begin, begin.new_index + hunk.new_begin});
        zip_up_to({begin.old_index + hunk.old_end, begin.new_index + hunk.new_end});
      }
    }
    zip_up_to(end);
  }

  void take(bool from_old, bool from_new) {
    pairs_.push_back(
        {from_old ? &old_.lines[next_.old_index++] : nullptr, from_new ? &new_.lines[next_.new_index++] : nullptr});
  }

 private:
  static std::vector<std::string_view> wordings(const Pane& pane, std::uint32_t begin, std::uint32_t end) {
    std::vector<std::string_view> all;
    for (std::uint32_t at = begin; at < end; ++at) all.push_back(text::trim(pane.source.text(pane.lines[at].span)));
    return all;
  }

  static bool has_travelled(const Pane& pane, std::uint32_t index) {
    const std::span<const Highlight> highlights = pane.highlights_on(pane.lines[index]);
    return !highlights.empty() && std::ranges::all_of(highlights, &Highlight::is_in_move);
  }

  /// A moved line faces nothing, or it would seem to have become the line across from it.
  void zip_up_to(Tie end) {
    while (next_.old_index < end.old_index || next_.new_index < end.new_index) {
      const bool has_old = next_.old_index < end.old_index;
      const bool has_new = next_.new_index < end.new_index;
      const bool old_is_alone = has_old && has_travelled(old_, next_.old_index);
      const bool new_is_alone = has_new && !old_is_alone && has_travelled(new_, next_.new_index);
      take(has_old && !new_is_alone, has_new && !old_is_alone);
    }
  }

  const Pane& old_;
  const Pane& new_;
  std::vector<LinePair>& pairs_;
  Tie next_{0, 0};
};

}  // namespace

bool Pane::is_only_moved(const Line& line) const {
  return line.highlight_count > 0 &&
         std::ranges::all_of(highlights_on(line), [](const Highlight& one) { return one.effect == Effect::moved; });
}

Span Pane::visible_part(const Highlight& highlight, const Line& line) const {
  Span part{std::clamp(highlight.span.begin, line.span.begin, line.span.end),
            std::clamp(highlight.span.end, line.span.begin, line.span.end)};
  while (highlight.span.begin < line.span.begin && !part.empty() && text::is_space(source.text()[part.begin])) {
    ++part.begin;
  }
  return part;
}

Alignment::Alignment(const compare::Comparison& comparison, Highlights highlights)
    : old_{comparison.old_version.source, std::move(highlights.old_side)},
      new_{comparison.new_version.source, std::move(highlights.new_side)},
      is_cosmetic_(comparison.verdict == compare::Verdict::cosmetic) {
  const std::vector<Tie> ties = cut_and_tie(find_anchors(comparison, old_, new_), old_, new_);
  GapFiller filler(old_, new_, pairs_);
  for (const Tie tie : ties) {
    filler.fill_up_to(tie);
    filler.take(true, true);
  }
  filler.fill_up_to({static_cast<std::uint32_t>(old_.lines.size()), static_cast<std::uint32_t>(new_.lines.size())});
}

bool Alignment::has_same_text(const LinePair& pair) const {
  return pair.old_line != nullptr && pair.new_line != nullptr &&
         old_.source.text(pair.old_line->span) == new_.source.text(pair.new_line->span);
}

std::vector<std::uint32_t> Alignment::changes_on(const LinePair& pair) const {
  std::vector<std::uint32_t> ids;
  const auto add = [&](const Pane& pane, const Line* line) {
    if (line == nullptr) return;
    for (const Highlight& highlight : pane.highlights_on(*line)) {
      if (highlight.change != 0) ids.push_back(highlight.change);
    }
  };
  add(old_, pair.old_line);
  add(new_, pair.new_line);
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  return ids;
}

std::vector<std::uint32_t> Alignment::changes_starting_at(const LinePair& pair) const {
  std::vector<std::uint32_t> ids = changes_on(pair);
  if (ids.empty() || &pair == pairs_.data()) return ids;
  const std::vector<std::uint32_t> before = changes_on(*std::prev(&pair));
  std::erase_if(ids, [&](std::uint32_t id) { return std::ranges::binary_search(before, id); });
  return ids;
}

std::vector<Stretch> Alignment::fold(unsigned context) const {
  std::vector<Stretch> stretches;
  std::size_t done = 0;
  const auto add_up_to = [&](std::size_t end, bool is_folded) {
    if (end > done) stretches.push_back({pairs().subspan(done, end - done), is_folded});
    done = end;
  };
  // A fold takes a line itself, so one of a single line would save nothing.
  const std::size_t least_folded = context == 0 ? 1 : 2;
  std::size_t shown_end = 0;
  for (std::size_t at = 0; at < pairs_.size(); ++at) {
    if (!pairs_[at].is_marked() && (!is_cosmetic_ || has_same_text(pairs_[at]))) continue;
    if (at >= shown_end + context + least_folded) {
      add_up_to(shown_end, false);
      add_up_to(at - context, true);
    }
    shown_end = at + 1 + context;
  }
  add_up_to(shown_end > 0 && shown_end + least_folded > pairs_.size() ? pairs_.size() : shown_end, false);
  add_up_to(pairs_.size(), true);
  return stretches;
}

std::string describe_fold(const Stretch& stretch) {
  const auto count_starts = [&](const Line* LinePair::*side) {
    return std::ranges::count_if(
        stretch.pairs, [&](const LinePair& pair) { return pair.*side != nullptr && !(pair.*side)->is_continuation; });
  };
  const auto lines = std::max(count_starts(&LinePair::old_line), count_starts(&LinePair::new_line));
  const bool is_within_line = lines <= 1 && stretch.pairs.size() > 1;
  return is_within_line || lines == 0 ? "unchanged part of a line" : counted(lines, "unchanged line");
}

}  // namespace sqldistill::report
