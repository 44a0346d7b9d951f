#include "report/text_excerpts.h"

#include <utf8proc.h>

#include <algorithm>
#include <limits>

#include "report/summary.h"
#include "text/escape.h"
#include "text/utf8.h"

namespace sqldistill::report {
namespace {

using compare::Mark;
using compare::Spot;
using text::Offset;
using text::Span;

constexpr std::string_view margin = "      ";
constexpr unsigned tab_width = 4;
// What was added has to be read, and what was removed only recognised.
constexpr std::uint32_t most_added_lines = 500;
constexpr std::uint32_t most_removed_lines = 100;

/// A line as the terminal shows it, and the carets under it.
class Cells {
 public:
  /// The first `hidden` columns, which are blank, are left out.
  explicit Cells(unsigned hidden) : hidden_(hidden) {}

  void add(std::string_view source, bool is_marked) {
    while (!source.empty()) {
      const std::optional<text::Character> character = text::first_character(source);
      const std::string_view bytes = source.substr(0, character ? character->size : 1);
      source.remove_prefix(bytes.size());
      if (!character || text::needs_escape(character->code)) {
        const std::string escaped = text::escape_for_terminal(bytes);
        put(escaped, static_cast<unsigned>(escaped.size()), is_marked);
      } else if (character->code == '\t') {
        for (unsigned left = tab_width - column_ % tab_width; left > 0; --left) put(" ", 1, is_marked);
      } else {
        put(bytes, character->code < 0x80 ? 1 : utf8proc_charwidth(static_cast<utf8proc_int32_t>(character->code)),
            is_marked);
      }
    }
  }

  void add_style(std::string_view sequence) { text_ += sequence; }

  [[nodiscard]] unsigned column() const { return column_; }
  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] std::string_view carets() const { return std::string_view(carets_).substr(0, carets_.rfind('^') + 1); }

 private:
  void put(std::string_view bytes, unsigned width, bool is_marked) {
    if (column_ >= hidden_ || bytes != " ") {
      text_ += bytes;
      carets_.append(width, is_marked ? '^' : ' ');
    }
    column_ += width;
  }

  unsigned hidden_;
  unsigned column_ = 0;
  std::string text_;
  std::string carets_;
};

unsigned width_of(std::string_view source) {
  Cells cells(0);
  cells.add(source, false);
  return cells.column();
}

/// The unmarked blank columns that all rows start with.
unsigned shared_indentation(const text::Source& source, std::span<const Row> rows) {
  unsigned least = std::numeric_limits<unsigned>::max();
  for (const Row& row : rows) {
    if (row.shown.empty() || row.shown.begin != source.line_span(row.line).begin) continue;
    const std::string_view line = source.text(row.shown);
    std::size_t blanks = line.find_first_not_of(" \t");
    if (!row.marks.empty()) blanks = std::min<std::size_t>(blanks, row.marks.front().begin - row.shown.begin);
    if (blanks != std::string_view::npos) least = std::min(least, width_of(line.substr(0, blanks)));
  }
  return least;
}

/// Whether the carets under the new line serve for the old one too.
bool marks_line_up(const text::Source& old_source, std::span<const Row> old_rows, const text::Source& new_source,
                   std::span<const Row> new_rows) {
  if (old_rows.size() != 1 || new_rows.size() != 1) return false;
  const Row& before = old_rows.front();
  const Row& after = new_rows.front();
  if (before.marks.size() != 1 || after.marks.size() != 1 || after.marks.front().empty()) return false;
  return width_of(old_source.text({before.shown.begin, before.marks.front().begin})) ==
         width_of(new_source.text({after.shown.begin, after.marks.front().begin}));
}

/// On a long line, only what would fit into one window counts.
bool share_line(const text::Source& source, std::span<const Mark> first, std::span<const Mark> second) {
  if (first.empty() || second.empty()) return false;
  const auto meets = [&](Offset a, Offset b) {
    return std::max(a, b) - std::min(a, b) <= long_line && source.line_of(a) == source.line_of(b);
  };
  const auto last_byte = [](Span span) { return span.empty() ? span.begin : span.end - 1; };
  const Offset begin = first.front().span.begin;
  const Offset end = last_byte(first.back().span);
  const Offset next = second.front().span.begin;
  const bool is_one_line = source.line_of(begin) == source.line_of(end);
  return meets(begin, next) || (!is_one_line && (meets(end, next) || meets(end, last_byte(second.back().span))));
}

/// Whether the second starts in text that the last of the first shows as new.
bool lies_in(std::span<const Mark> first, std::span<const Mark> second) {
  return !first.empty() && !second.empty() && !first.back().is_moved && first.back().span.contains(second.front().span);
}

void append(std::vector<Mark>& marks, std::span<const Mark> more) {
  marks.insert(marks.end(), more.begin(), more.end());
}

std::string remark_for(const Row& row, char sign) {
  const std::string_view noun = row.kind == RowKind::more_context ? "line"
                                : row.kind == RowKind::more_moved ? "more moved line"
                                : sign == '+'                     ? "more added line"
                                                                  : "more removed line";
  return counted(row.left_out, noun);
}

}  // namespace

ExcerptWriter::ExcerptWriter(Output& out, const text::Source& old_source, const text::Source& new_source,
                             const TextStyle& style)
    : out_(out),
      style_(style),
      old_{old_source, '-', '<', style.red, style.magenta, std::vector<bool>(old_source.line_count() + 1)},
      new_{new_source, '+', '>', style.green, style.cyan, std::vector<bool>(new_source.line_count() + 1)},
      number_width_(std::to_string(std::max({old_source.line_count(), new_source.line_count(), 10U})).size()) {}

void ExcerptWriter::write(std::span<const Spot> spots) {
  Spot together;
  for (const Spot& spot : spots) {
    // Old lines are written before new ones, so one side alone can always wait for the other.
    const bool is_other_side = (together.old_marks.empty() || spot.old_marks.empty()) &&
                               (together.new_marks.empty() || spot.new_marks.empty());
    const bool is_inside = spot.old_marks.empty() && lies_in(together.new_marks, spot.new_marks);
    if (!is_other_side && !is_inside && !share_line(together, spot)) write_together(std::exchange(together, {}));
    append(together.old_marks, spot.old_marks);
    append(together.new_marks, spot.new_marks);
  }
  write_together(std::move(together));
}

void ExcerptWriter::write_remark(std::string_view remark) {
  out_ << margin << std::string(number_width_ + 3, ' ') << style_.faint << "| ... " << remark << style_.reset << '\n';
}

bool ExcerptWriter::share_line(const Spot& first, const Spot& second) const {
  return report::share_line(old_.source, first.old_marks, second.old_marks) ||
         report::share_line(new_.source, first.new_marks, second.new_marks);
}

bool ExcerptWriter::was_shown(const Spot& spot) const {
  const auto all_shown = [](const Side& side, std::span<const Mark> marks) {
    return std::ranges::all_of(marks, [&](const Mark& mark) {
      return side.whole_lines[side.source.line_of(mark.span.begin)] &&
             side.whole_lines[last_line_of(side.source, mark.span)];
    });
  };
  return all_shown(old_, spot.old_marks) && all_shown(new_, spot.new_marks);
}

void ExcerptWriter::write_together(Spot spot) {
  const std::vector<Row> old_rows = lay_out_rows(old_.source, std::move(spot.old_marks), most_removed_lines);
  const std::vector<Row> new_rows = lay_out_rows(new_.source, std::move(spot.new_marks), most_added_lines);
  const unsigned indentation =
      std::min(shared_indentation(old_.source, old_rows), shared_indentation(new_.source, new_rows));
  const bool with_carets = !style_.has_color();
  write_rows(old_, old_rows, indentation, with_carets && !marks_line_up(old_.source, old_rows, new_.source, new_rows));
  write_rows(new_, new_rows, indentation, with_carets);
}

void ExcerptWriter::write_rows(Side& side, std::span<const Row> rows, unsigned indentation, bool with_carets) {
  for (const Row& row : rows) {
    if (row.kind == RowKind::more_changed) std::fill_n(side.whole_lines.begin() + row.line, row.left_out, true);
    if (row.kind == RowKind::changed && row.is_whole) side.whole_lines[row.line] = true;
    if (row.kind >= RowKind::more_changed) {
      write_remark(remark_for(row, side.sign));
    } else {
      write_row(side, row, indentation, with_carets);
    }
  }
}

void ExcerptWriter::write_row(const Side& side, const Row& row, unsigned indentation, bool with_carets) {
  const Span line = side.source.line_span(row.line);
  const bool starts_late = row.shown.begin > line.begin;
  Cells cells(starts_late ? 0 : indentation);
  if (starts_late) cells.add("...", false);
  Offset next = row.shown.begin;
  for (const Span mark : row.marks) {
    if (mark.empty()) continue;
    cells.add(side.source.text({next, mark.begin}), false);
    cells.add_style(style_.marked);
    cells.add(side.source.text(mark), true);
    cells.add_style(style_.unmarked);
    next = mark.end;
  }
  const std::string_view rest = side.source.text({next, row.shown.end});
  cells.add(rest.substr(0, rest.find_last_not_of(" \t") + 1), false);
  if (row.shown.end < line.end) cells.add("...", false);
  if (row.left_out > 0) cells.add(" (" + counted(row.left_out, "more byte") + ')', false);

  const bool is_moved = row.kind == RowKind::moved;
  const bool is_context = row.kind == RowKind::context;
  const std::string_view color = is_context ? "" : is_moved ? side.moved_color : side.color;
  const std::string number = std::to_string(row.line);
  out_ << margin << color
       << (is_context ? ' '
           : is_moved ? side.moved_sign
                      : side.sign)
       << style_.reset << std::string(number_width_ + 1 - number.size(), ' ') << style_.faint << number << " |"
       << style_.reset;
  if (!cells.text().empty()) out_ << ' ' << color << cells.text() << style_.reset;
  out_ << '\n';
  if (with_carets && !cells.carets().empty()) {
    out_ << margin << std::string(number_width_ + 3, ' ') << "| " << cells.carets() << '\n';
  }
}

}  // namespace sqldistill::report
