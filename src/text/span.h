#pragma once

#include <cstdint>
#include <string_view>

namespace sqldistill::text {

/// A byte position in decoded (UTF-8) text.
using Offset = std::uint32_t;

/// A range of bytes; the end is exclusive.
struct Span {
  Offset begin = 0;
  Offset end = 0;

  [[nodiscard]] Offset size() const { return end - begin; }
  [[nodiscard]] bool empty() const { return begin == end; }
  [[nodiscard]] bool contains(Span inner) const { return begin <= inner.begin && inner.end <= end; }
  [[nodiscard]] std::string_view in(std::string_view text) const { return text.substr(begin, size()); }

  friend bool operator==(Span, Span) = default;
};

}  // namespace sqldistill::text
