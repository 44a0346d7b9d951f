#pragma once

#include <cstdint>
#include <vector>

#include "compare/spot.h"
#include "text/source.h"

// Which source text to show for some marks.
namespace sqldistill::report {

/// A longer line is shown in windows around its marks.
inline constexpr text::Offset long_line = 200;

enum class RowKind : std::uint8_t {
  changed,
  moved,
  context,       ///< A line between or around marked ones.
  more_changed,  ///< This and the next two stand for lines that are left out.
  more_moved,
  more_context,
};

struct Row {
  RowKind kind = RowKind::changed;
  std::uint32_t line = 0;
  text::Span shown{};               ///< All of the line, or a window on it.
  std::vector<text::Span> marks{};  ///< Inside `shown`. None where the whole line is meant.
  bool is_whole = false;            ///< The marks cover all that matters on the line.
  std::uint32_t left_out = 0;       ///< The lines that it stands for, or the marked bytes cut from its end.
};

/// A run of more than `most` changed lines is folded in the middle. Lines within `context` of two marked ones stay.
std::vector<Row> lay_out_rows(const text::Source& source, std::vector<compare::Mark> marks, std::uint32_t most,
                              unsigned context);

/// A line without marks; of a long one, its start.
Row context_row(const text::Source& source, std::uint32_t line);

/// Whether text beside the marks is only what joins them to other lines.
bool only_joins(std::string_view text);

/// The line of the span's last byte.
std::uint32_t last_line_of(const text::Source& source, text::Span span);

}  // namespace sqldistill::report
