#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "text/decode.h"
#include "text/file.h"
#include "text/span.h"

namespace sqldistill::text {

/// Both start at 1. Columns count code points.
struct Position {
  std::uint32_t line = 1;
  std::uint32_t column = 1;

  friend bool operator==(Position, Position) = default;
};

/// A named, decoded text. LF, CRLF and CR each end a line.
/// Its index is built on first use, so one `Source` is not for several threads at once.
class Source {
 public:
  /// Throws `FileError` for a binary or oversized file.
  explicit Source(File file);
  Source(std::string name, Decoded decoded) : name_(std::move(name)), decoded_(std::move(decoded)) {}

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::string_view text() const { return decoded_.text; }
  [[nodiscard]] std::string_view text(Span span) const { return span.in(decoded_.text); }
  [[nodiscard]] Encoding encoding() const { return decoded_.encoding; }
  [[nodiscard]] bool has_byte_order_mark() const { return decoded_.has_mark; }

  /// Offsets run up to the size of the text. The cost does not depend on the length of the line.
  [[nodiscard]] Position position(Offset offset) const;
  [[nodiscard]] std::uint32_t line_of(Offset offset) const;
  /// "NAME:LINE:COLUMN", for messages.
  [[nodiscard]] std::string place(Offset offset) const;

  /// The empty line after a final line end counts.
  [[nodiscard]] std::uint32_t line_count() const;
  /// Without its line end. `line` runs from 1 to `line_count()`.
  [[nodiscard]] Span line_span(std::uint32_t line) const;

 private:
  [[nodiscard]] const std::vector<Offset>& line_starts() const;
  [[nodiscard]] std::uint32_t code_points_before(Offset offset) const;

  std::string name_;
  Decoded decoded_;
  mutable std::vector<Offset> line_starts_;
  mutable std::vector<std::uint32_t> code_points_before_block_;
};

/// Whether the two files held the same bytes.
bool same_bytes(const Source& a, const Source& b);

}  // namespace sqldistill::text
