#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace sqldistill::tree {

/// What a node is. kinds.def lists and describes them.
enum class Kind : std::uint16_t {
#define KIND(name) name,
#include "tree/kinds.def"
#undef KIND
};

inline constexpr std::size_t kind_count = 0
#define KIND(name) +1  // NOLINT(bugprone-macro-parentheses)
#include "tree/kinds.def"
#undef KIND
    ;

/// The name in reports, such as "select-item".
std::string_view name_of(Kind kind);

std::optional<Kind> find_kind(std::string_view name);

}  // namespace sqldistill::tree
