#pragma once

#include "replay/differences.h"

namespace sqldistill::replay {

/// Finds the tables and columns that have other names now, and gives them those in the old catalog too. The new script
/// may show a rename. Where it shows neither that nor a drop, one is inferred from equal definitions.
void follow_renames(Catalog& before, const Catalog& after, Differences& differences);

}  // namespace sqldistill::replay
