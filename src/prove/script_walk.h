#pragma once

#include <utility>
#include <vector>

#include "prove/pairing.h"
#include "prove/scripts.h"

namespace sqldistill::prove {

/// The indices of an old and a new statement that belong together.
using Anchor = std::pair<std::size_t, std::size_t>;

struct Walk {
  Statements before;
  Statements after;
  /// They rise on both sides. The statements between them are paired by position.
  std::vector<Anchor> anchors{};
  /// The most that a proof may take from the definitions of tables.
  catalog::Reliance reliance = catalog::Reliance::constraints;
  /// The verdict is known, and the walk only looks for the columns that change.
  bool is_functional = false;
};

/// Compares the statements in order. The new script may have more, if they only add.
ScriptOutcome walk_scripts(Context& context, const Walk& walk, Depth depth);

}  // namespace sqldistill::prove
