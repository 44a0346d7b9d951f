#pragma once

#include <cstddef>
#include <cstdint>
#include <random>

namespace sqldistill::support {

/// The same choices for a seed on every platform, which the standard distributions do not promise.
class Random {
 public:
  explicit Random(std::uint32_t seed) : engine_(seed) {}

  std::size_t below(std::size_t bound) { return engine_() % bound; }
  bool one_in(std::size_t cases) { return below(cases) == 0; }

  template <typename Items>
  auto& pick(Items& items) {
    return items[below(items.size())];
  }

 private:
  std::mt19937 engine_;
};

}  // namespace sqldistill::support
