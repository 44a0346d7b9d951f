#include "report/text_rows.h"

#include <algorithm>

#include "text/ascii.h"
#include "text/utf8.h"

namespace sqldistill::report {
namespace {

using compare::Mark;
using text::Offset;
using text::Span;

/// Bytes on either side of the marks in a window.
constexpr Offset window_margin = 40;
/// A marked stretch of one line is cut after this many bytes.
constexpr Offset longest_stretch = 2000;
/// Up to this many lines between two marked ones are shown.
constexpr std::uint32_t most_context = 3;
/// Moved text is old text, so its start is enough.
constexpr std::uint32_t moved_head = 3;
constexpr std::uint32_t folded_tail = 10;

/// Sorts them, and makes one of any that overlap.
void normalize(std::vector<Mark>& marks) {
  std::ranges::stable_sort(marks, {}, [](const Mark& mark) { return mark.span.begin; });
  std::vector<Mark> merged;
  for (const Mark& mark : marks) {
    if (!merged.empty() && mark.span.begin < merged.back().span.end) {
      // A change inside moved text must not be folded away with it.
      const Span moved = merged.back().span;
      if (merged.back().is_moved && !mark.is_moved) {
        merged.back().span.end = mark.span.begin;
        merged.push_back(mark);
        if (mark.span.end < moved.end) merged.push_back({{mark.span.end, moved.end}, true});
      } else {
        merged.back().span.end = std::max(moved.end, mark.span.end);
      }
    } else {
      merged.push_back(mark);
    }
  }
  marks = std::move(merged);
}

Offset character_start(const text::Source& source, Offset at) {
  return static_cast<Offset>(text::character_start(source.text(), at));
}

class RowLayout {
 public:
  RowLayout(const text::Source& source, std::uint32_t most, unsigned context)
      : source_(source), most_(most), context_(context) {}

  /// `is_passing`: it is moved text around a change, and must not draw the eye from that.
  void add(const Mark& mark, bool is_passing) {
    const std::uint32_t first = source_.line_of(mark.span.begin);
    const std::uint32_t last = last_line_of(source_, mark.span);
    const std::uint32_t count = last - first + 1;
    const bool is_folded = count > (mark.is_moved ? 2 * moved_head : most_);
    const std::uint32_t head = mark.is_moved ? moved_head : most_ - 2 * folded_tail;
    const std::uint32_t tail = mark.is_moved ? 0 : folded_tail;
    for (std::uint32_t line = first; line <= last; ++line) {
      if (is_folded && line == first + head) {
        finish_line();
        rows_.push_back({.kind = mark.is_moved ? RowKind::more_moved : RowKind::more_changed,
                         .line = line,
                         .left_out = count - head - tail});
        line = line_ = last - tail;
      } else {
        add_to_line(line, mark, is_passing);
      }
    }
  }

  std::vector<Row> finish() && {
    finish_line();
    return std::move(rows_);
  }

 private:
  void add_to_line(std::uint32_t line, const Mark& mark, bool is_passing) {
    if (line != line_ || marks_.empty()) {
      finish_line();
      if (line_ != 0 && line > line_ + 1) add_context(line_ + 1, line);
      line_ = line;
      bounds_ = source_.line_span(line);
      is_moved_ = true;
    }
    is_moved_ = is_moved_ && mark.is_moved;
    // A mark on nothing but the line end has to show it.
    if (mark.span.begin >= bounds_.end && !mark.span.empty() && source_.text(mark.span).size() <= 2 &&
        text::trim(source_.text(mark.span)).empty()) {
      bounds_.end = mark.span.end;
    }
    Span span{std::clamp(mark.span.begin, bounds_.begin, bounds_.end), std::min(mark.span.end, bounds_.end)};
    const std::string_view marked = source_.text(span);
    if (const std::string_view words = text::trim(marked); !words.empty()) {
      span.begin += static_cast<Offset>(words.data() - marked.data());
      span.end = span.begin + static_cast<Offset>(words.size());
    } else if (mark.span.begin < bounds_.begin) {
      span.begin = span.end;
    }
    marks_.push_back(span);
    if (!is_passing) own_marks_.push_back(span);
    covers_line_ = marks_.size() == 1 && mark.span.begin <= bounds_.begin && mark.span.end > bounds_.end;
  }

  void add_context(std::uint32_t begin, std::uint32_t end) {
    const bool is_folded = end - begin > std::max<std::uint64_t>(most_context, std::uint64_t{2} * context_ + 1);
    for (std::uint32_t line = begin; line < end; ++line) {
      if (is_folded && line == begin + context_) {
        rows_.push_back({.kind = RowKind::more_context, .line = line, .left_out = end - context_ - line});
        line = end - context_ - 1;
      } else {
        rows_.push_back(context_row(source_, line));
      }
    }
  }

  [[nodiscard]] bool is_whole() const {
    if (covers_line_) return true;
    Offset next = bounds_.begin;
    for (const Span mark : marks_) {
      if (!only_joins(source_.text({next, std::max(next, mark.begin)}))) return false;
      if (text::is_space(mark.empty() ? ' ' : source_.text()[mark.begin])) return false;
      next = mark.end;
    }
    const std::string_view rest = source_.text({next, bounds_.end});
    return only_joins(rest.substr(0, rest.substr(0, long_line).find("--")));
  }

  void finish_line() {
    if (marks_.empty()) return;
    if (!is_moved_) marks_.swap(own_marks_);
    Row row{.kind = is_moved_ ? RowKind::moved : RowKind::changed, .line = line_, .shown = bounds_};
    row.is_whole = is_whole();
    if (row.is_whole) {
      cut(row, bounds_.begin);
      rows_.push_back(std::move(row));
    } else if (bounds_.size() <= long_line) {
      row.marks = marks_;
      rows_.push_back(std::move(row));
    } else {
      add_windows(row);
    }
    marks_.clear();
    own_marks_.clear();
  }

  void add_windows(const Row& whole_line) {
    for (std::size_t at = 0; at < marks_.size();) {
      Row row = whole_line;
      const Offset begin = marks_[at].begin;
      do {
        row.marks.push_back(marks_[at++]);
      } while (at < marks_.size() && marks_[at].end - begin <= long_line);
      const Offset end = row.marks.back().end;
      if (begin - bounds_.begin > 2 * window_margin) row.shown.begin = character_start(source_, begin - window_margin);
      if (bounds_.end - end > window_margin) row.shown.end = character_start(source_, end + window_margin);
      if (end - begin > longest_stretch) {
        row.shown.end = end;
        cut(row, begin);
        row.marks.back().end = row.shown.end;
      }
      rows_.push_back(std::move(row));
    }
  }

  void cut(Row& row, Offset from) const {
    if (row.shown.end - from <= longest_stretch) return;
    const Offset end = character_start(source_, from + longest_stretch);
    row.left_out = row.shown.end - end;
    row.shown.end = end;
  }

  const text::Source& source_;
  std::uint32_t most_;
  unsigned context_;
  std::vector<Row> rows_;
  // The line that is being collected.
  std::uint32_t line_ = 0;
  Span bounds_;
  std::vector<Span> marks_;
  std::vector<Span> own_marks_;  ///< Without the passing ones.
  bool is_moved_ = false;
  bool covers_line_ = false;
};

}  // namespace

std::vector<Row> lay_out_rows(const text::Source& source, std::vector<Mark> marks, std::uint32_t most,
                              unsigned context) {
  normalize(marks);
  RowLayout layout(source, most, context);
  for (std::size_t at = 0; at < marks.size(); ++at) {
    const bool follows_change = at > 0 && !marks[at - 1].is_moved && marks[at - 1].span.end == marks[at].span.begin;
    const bool meets_change =
        at + 1 < marks.size() && !marks[at + 1].is_moved && marks[at].span.end == marks[at + 1].span.begin;
    layout.add(marks[at], marks[at].is_moved && (follows_change || meets_change));
  }
  return std::move(layout).finish();
}

Row context_row(const text::Source& source, std::uint32_t line) {
  Span shown = source.line_span(line);
  shown.end = character_start(source, std::min(shown.end, shown.begin + long_line));
  return {.kind = RowKind::context, .line = line, .shown = shown};
}

bool only_joins(std::string_view text) {
  if (text.size() > long_line) return false;
  const std::size_t begin = text.find_first_not_of(" \t,;");
  if (begin == std::string_view::npos) return true;
  return text::is_one_of(text.substr(begin, text.find_last_not_of(" \t,;") + 1 - begin), {"and", "or"});
}

std::uint32_t last_line_of(const text::Source& source, Span span) {
  return source.line_of(span.empty() ? span.begin : span.end - 1);
}

}  // namespace sqldistill::report
