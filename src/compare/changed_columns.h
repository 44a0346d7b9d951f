#pragma once

#include <vector>

namespace sqldistill::compare {

struct Comparison;

/// For each change, whether the file's own proof shows that it alters an output column. It then needs no proof of its
/// own, which would take as long as the file's. That is known where all changes lie in the items of one select list.
std::vector<bool> find_changes_of_columns(const Comparison& comparison);

}  // namespace sqldistill::compare
