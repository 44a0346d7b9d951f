#pragma once

#include <cstdint>
#include <vector>

namespace sqldistill::match::distiller {

/// A position in each of two lists.
struct Positions {
  std::uint32_t old_index = 0;
  std::uint32_t new_index = 0;

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads the generated comparison.
  friend auto operator<=>(Positions, Positions) = default;
};

struct Keyed {
  std::uint64_t key = 0;
  std::uint32_t index = 0;
};

/// The positions of the keys that occur exactly once on each side, in the order of the old side.
std::vector<Positions> pair_unique_keys(std::vector<Keyed> olds, std::vector<Keyed> news);

/// The most of these sorted positions that rise on both sides.
std::vector<Positions> in_order(const std::vector<Positions>& sorted);

}  // namespace sqldistill::match::distiller
