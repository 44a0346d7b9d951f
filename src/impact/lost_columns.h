#pragma once

#include <span>
#include <vector>

#include "impact/impact.h"

namespace sqldistill::impact {

/// Adds the places where a view, a routine, a trigger or a query still names a column that the edited scripts drop or
/// rename. Those that `reads` has already are left out.
void add_reads_of_lost_columns(std::span<const File> files, std::vector<StaleRead>& reads);

}  // namespace sqldistill::impact
