#pragma once

#include <bit>
#include <cstdint>

namespace sqldistill::text {

/// Adds one more value to the hash of a sequence. It is quick, and too weak for a hash that is stored.
constexpr std::uint64_t hash_with(std::uint64_t hash, std::uint64_t next) {
  return (std::rotl(hash, 23) ^ next) * 0x9E37'79B9'7F4A'7C15U;
}

}  // namespace sqldistill::text
