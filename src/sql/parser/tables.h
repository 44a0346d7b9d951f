#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "generated/grammar_names.h"
#include "sql/parser/step.h"
#include "tree/kind.h"

namespace sqldistill::sql {

struct TokenSet {
  std::array<std::uint64_t, (token_type_count + 63) / 64> words;

  [[nodiscard]] bool has(TokenType type) const {
    const auto bit = static_cast<unsigned>(type);
    return ((words[bit / 64] >> (bit % 64)) & 1U) != 0;
  }
};

// The grammar as constant data, written by tablegen. Only the generated source knows the sizes.
// NOLINTBEGIN(modernize-avoid-c-arrays)
namespace tables {
extern const Step steps[];
extern const TokenSet token_sets[];
extern const StepId alternatives[];
extern const StepId decisions[];
extern const StepId rule_starts[];
extern const std::optional<tree::Kind> rule_kinds[];
}  // namespace tables
// NOLINTEND(modernize-avoid-c-arrays)

}  // namespace sqldistill::sql
