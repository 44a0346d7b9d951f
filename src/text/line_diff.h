#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace sqldistill::text {

/// The old lines [old_begin, old_end) were replaced by the new lines [new_begin, new_end). Indices start at 0.
/// One of the ranges may be empty.
struct Hunk {
  std::uint32_t old_begin = 0;
  std::uint32_t old_end = 0;
  std::uint32_t new_begin = 0;
  std::uint32_t new_end = 0;

  friend bool operator==(Hunk, Hunk) = default;
};

/// The differences between two lists of lines, or of any other pieces of text, in order. Equal lines lie between them.
/// Takes near-linear time on any input; in return, a diff of more than a few hundred lines may not be the shortest.
std::vector<Hunk> diff_lines(std::span<const std::string_view> old_lines, std::span<const std::string_view> new_lines);

}  // namespace sqldistill::text
