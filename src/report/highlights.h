#pragma once

#include <cstdint>
#include <vector>

#include "compare/comparison.h"

// What happened to each stretch of the two texts, for the formats that show both whole.
namespace sqldistill::report {

enum class Effect : std::uint8_t { removed, inserted, updated, moved };

struct Highlight {
  /// Empty only where a change has a place but no text.
  text::Span span;
  Effect effect = Effect::updated;
  /// It is moved text, or a change inside some.
  bool is_in_move = false;
  /// The id of its change; 0 for a plain comment.
  std::uint32_t change = 0;
  /// The same on both sides of one move or update; else 0.
  std::uint32_t link = 0;
};

/// Each side is in source order, and nothing overlaps: a change inside moved text cuts that in two.
struct Highlights {
  std::vector<Highlight> old_side;
  std::vector<Highlight> new_side;
};

Highlights find_highlights(const compare::Comparison& comparison);

}  // namespace sqldistill::report
