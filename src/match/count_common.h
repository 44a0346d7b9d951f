#pragma once

#include <cstddef>

namespace sqldistill::match {

/// The size of the intersection of two sorted lists with repeats. It takes no branch on the items, since none could
/// be predicted.
template <typename Sorted>
std::size_t count_common(const Sorted& left, const Sorted& right) {
  std::size_t common = 0;
  for (std::size_t x = 0, y = 0; x < left.size() && y < right.size();) {
    const auto from_left = left[x];
    const auto from_right = right[y];
    common += static_cast<std::size_t>(from_left == from_right);
    x += static_cast<std::size_t>(from_left <= from_right);
    y += static_cast<std::size_t>(from_right <= from_left);
  }
  return common;
}

}  // namespace sqldistill::match
