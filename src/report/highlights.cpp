#include "report/highlights.h"

#include <algorithm>
#include <iterator>
#include <tuple>

namespace sqldistill::report {
namespace {

using compare::Mark;
using compare::Spot;
using text::Offset;
using text::Span;

bool has_text(std::span<const Mark> marks, bool is_moved) {
  return std::ranges::any_of(marks, [&](const Mark& mark) { return mark.is_moved == is_moved && !mark.span.empty(); });
}

/// Of nested highlights the innermost shows, and of equal ones a change rather than a move, and then the later.
std::vector<Highlight> flatten(std::vector<Highlight> nested) {
  std::ranges::stable_sort(nested, {}, [](const Highlight& one) {
    return std::tuple(one.span.begin, ~one.span.end, one.effect != Effect::moved);
  });
  std::vector<Highlight> flat;
  std::vector<Highlight> open;
  Offset done = 0;
  const auto show_up_to = [&](Offset limit) {
    for (; !open.empty(); open.pop_back()) {
      Highlight piece = open.back();
      piece.span = {done, std::min(limit, piece.span.end)};
      if (done < piece.span.end || open.back().span.empty()) flat.push_back(piece);
      done = std::max(done, piece.span.end);
      if (open.back().span.end > limit) break;
    }
    done = limit;
  };
  for (Highlight one : nested) {
    show_up_to(one.span.begin);
    one.is_in_move = one.effect == Effect::moved || (!open.empty() && open.back().is_in_move);
    // A comment that came or went with the code around it is part of that change.
    if (one.change != 0 || open.empty() || open.back().effect != one.effect) open.push_back(one);
  }
  show_up_to(~Offset{0});
  return flat;
}

/// The text that a change's spots call moved, on one side.
class MovedText {
 public:
  MovedText(const compare::Change& change, std::vector<Mark> Spot::*side) {
    for (const Spot& spot : change.spots) {
      for (const Mark& mark : spot.*side) {
        if (mark.is_moved) spans_.push_back(mark.span);
      }
    }
    std::ranges::sort(spans_, {}, &Span::begin);
  }

  [[nodiscard]] bool contains(Span span) const {
    const auto after = std::ranges::upper_bound(spans_, span.begin, {}, &Span::begin);
    return after != spans_.begin() && std::prev(after)->contains(span);
  }

 private:
  std::vector<Span> spans_;
};

class Collector {
 public:
  explicit Collector(const compare::Comparison& comparison) : comparison_(comparison) {}

  Highlights collect() && {
    for (const compare::Change& change : comparison_.changes) {
      for (const Spot& spot : change.spots) add_spot(spot, change.id);
      add_moves(change);
    }
    for (const compare::CommentEdit& comment : comparison_.comments) add_comment(comment);
    return {flatten(std::move(old_)), flatten(std::move(new_))};
  }

 private:
  void add_spot(const Spot& spot, std::uint32_t change) {
    const auto link_for = [&](bool is_moved) {
      return has_text(spot.old_marks, is_moved) && has_text(spot.new_marks, is_moved) ? ++links_ : 0;
    };
    const std::uint32_t update = link_for(false);
    const std::uint32_t move = link_for(true);
    const bool is_only_a_place = !has_text(spot.old_marks, false) && !has_text(spot.new_marks, false);
    const auto add = [&](std::vector<Highlight>& side, std::span<const Mark> marks, Effect alone) {
      for (const Mark& mark : marks) {
        if (mark.span.empty() && !is_only_a_place) continue;
        const Effect changed = update != 0 ? Effect::updated : alone;
        side.push_back({.span = mark.span,
                        .effect = mark.is_moved ? Effect::moved : changed,
                        .change = change,
                        .link = mark.is_moved ? move : update});
      }
    };
    add(old_, spot.old_marks, Effect::removed);
    add(new_, spot.new_marks, Effect::inserted);
  }

  /// The two ends of a move can lie in different spots, so the edits link them. The spots still say which moves
  /// count: an operand that was only wrapped in a call has moved in the tree, but not for the reader.
  void add_moves(const compare::Change& change) {
    const MovedText old_text(change, &Spot::old_marks);
    const MovedText new_text(change, &Spot::new_marks);
    for (const std::uint32_t index : change.edits) {
      const edit::Edit& edit = comparison_.edits[index];
      if (edit.op != edit::Op::move) continue;
      const Span from = comparison_.old_version.tree.span(edit.old_node);
      const Span to = comparison_.new_version.tree.span(edit.new_node);
      if (from.empty() || to.empty() || (!old_text.contains(from) && !new_text.contains(to))) continue;
      old_.push_back({.span = from, .effect = Effect::moved, .change = change.id, .link = ++links_});
      new_.push_back({.span = to, .effect = Effect::moved, .change = change.id, .link = links_});
    }
  }

  void add_comment(const compare::CommentEdit& comment) {
    if (comment.old_span && comment.new_span) {
      for (const Spot& spot : compare::diff_text(comparison_.old_version.source, *comment.old_span,
                                                 comparison_.new_version.source, *comment.new_span)) {
        add_spot(spot, 0);
      }
    } else if (comment.old_span) {
      old_.push_back({.span = *comment.old_span, .effect = Effect::removed});
    } else if (comment.new_span) {
      new_.push_back({.span = *comment.new_span, .effect = Effect::inserted});
    }
  }

  const compare::Comparison& comparison_;
  std::vector<Highlight> old_;
  std::vector<Highlight> new_;
  std::uint32_t links_ = 0;
};

}  // namespace

Highlights find_highlights(const compare::Comparison& comparison) { return Collector(comparison).collect(); }

}  // namespace sqldistill::report
