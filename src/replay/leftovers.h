#pragma once

#include "replay/differences.h"

namespace sqldistill::replay {

/// Compares as they are written the statements that were not replayed, and those that change rows.
void compare_leftovers(const Catalog& before, const Catalog& after, Differences& differences);

/// Where the new script goes on from the old one, finds the data that it throws away although the object is there
/// again.
void find_hidden_losses(const Catalog& before, const Catalog& after, Differences& differences);

}  // namespace sqldistill::replay
