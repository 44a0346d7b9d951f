#pragma once

#include <cstdint>
#include <string>

#include "meaning/bindings.h"

namespace sqldistill::project::similar {

bool is_alias(const tree::Tree& tree, tree::NodeId node);

/// The tree has folded the case of a name where the dialect ignores it. A column loses its table, but not its fields.
std::string spelling_of(const tree::Tree& tree, const meaning::Bindings& bindings, tree::NodeId node);

inline std::uint64_t mix(std::uint64_t hash, std::uint64_t more) {
  return ((hash << 23U | hash >> 41U) ^ more) * 0x9E3779B97F4A7C15U;
}

}  // namespace sqldistill::project::similar
