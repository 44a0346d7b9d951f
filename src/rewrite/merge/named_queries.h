#pragma once

#include <vector>

#include "rewrite/defects.h"
#include "rewrite/merge/ancestry.h"

namespace sqldistill::rewrite::merging {

/// The named queries that took an edit which was made under another name. The matcher pairs statements by their text,
/// so it can follow a query to its copy.
std::vector<Defect> find_strayed_edits(const Ancestry& ancestry);

}  // namespace sqldistill::rewrite::merging
