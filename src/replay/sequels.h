#pragma once

#include "replay/differences.h"

// A new script that is the old one and more, as when a migration is added. Its further statements run on a database
// that is in use.
namespace sqldistill::replay {

bool is_sequel(const Catalog& before, const Catalog& after);

/// Finds the tables and columns that a sequel gives other contents under the same name.
void find_replaced_data(const Catalog& before, const Catalog& after, Differences& differences);

}  // namespace sqldistill::replay
