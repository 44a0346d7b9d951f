#include "text/source.h"

#include <algorithm>
#include <utility>

#include "text/ascii.h"
#include "text/lines.h"
#include "text/utf8.h"

namespace sqldistill::text {
namespace {

/// Code points are counted ahead at every multiple of this many bytes.
constexpr Offset block_size = 128;

}  // namespace

Source::Source(File file) : name_(std::move(file.name)) {
  check_file_size(name_, file.bytes.size());
  auto decoded = decode(std::move(file.bytes));
  if (!decoded) throw FileError(name_, "a binary file, not text (it holds NUL bytes)");
  decoded_ = std::move(*decoded);
}

Position Source::position(Offset offset) const {
  const std::uint32_t line = line_of(offset);
  const Span before{line_starts()[line - 1], offset};
  const auto width = before.size() <= block_size ? static_cast<std::uint32_t>(count_code_points(text(before)))
                                                 : code_points_before(before.end) - code_points_before(before.begin);
  return {line, width + 1};
}

std::uint32_t Source::line_of(Offset offset) const {
  const std::vector<Offset>& starts = line_starts();
  return static_cast<std::uint32_t>(std::ranges::upper_bound(starts, offset) - starts.begin());
}

std::string Source::place(Offset offset) const {
  const Position at = position(offset);
  return name_ + ':' + std::to_string(at.line) + ':' + std::to_string(at.column);
}

std::uint32_t Source::line_count() const { return static_cast<std::uint32_t>(line_starts().size()); }

Span Source::line_span(std::uint32_t line) const {
  const std::vector<Offset>& starts = line_starts();
  Span span{starts[line - 1], line < starts.size() ? starts[line] : static_cast<Offset>(text().size())};
  while (!span.empty() && is_line_end(text()[span.end - 1])) --span.end;
  return span;
}

const std::vector<Offset>& Source::line_starts() const {
  if (line_starts_.empty()) {
    const std::string_view all = text();
    line_starts_.push_back(0);
    const bool has_returns = all.find('\r') != std::string_view::npos;
    const auto next_end = [&](std::size_t from) {
      return has_returns ? find_any<'\n', '\r'>(all, from) : all.find('\n', from);
    };
    for (std::size_t at = next_end(0); at != std::string_view::npos; at = next_end(at + 1)) {
      if (ends_line(all, at)) line_starts_.push_back(static_cast<Offset>(at + 1));
    }
  }
  return line_starts_;
}

std::uint32_t Source::code_points_before(Offset offset) const {
  if (code_points_before_block_.empty()) {
    std::size_t count = 0;
    for (std::size_t at = 0; at <= text().size(); at += block_size) {
      code_points_before_block_.push_back(static_cast<std::uint32_t>(count));
      count += count_code_points(text().substr(at, block_size));
    }
  }
  const Offset block = offset / block_size;
  return code_points_before_block_[block] +
         static_cast<std::uint32_t>(count_code_points(text({block * block_size, offset})));
}

// Decoding loses nothing, so the bytes need not be kept for this.
bool same_bytes(const Source& a, const Source& b) {
  return a.encoding() == b.encoding() && a.has_byte_order_mark() == b.has_byte_order_mark() && a.text() == b.text();
}

}  // namespace sqldistill::text
