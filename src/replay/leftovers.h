#pragma once

#include "replay/differences.h"

namespace sqldistill::replay {

/// Compares as they are written the statements that were not replayed, and those that change rows.
void compare_leftovers(const Catalog& before, const Catalog& after, Differences& differences);

}  // namespace sqldistill::replay
