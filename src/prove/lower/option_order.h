#pragma once

#include <vector>

#include "sql/dialect.h"
#include "tree/tree.h"

namespace sqldistill::prove {

/// The children of a CREATE statement, with its options in a fixed order. Options that can override each other keep
/// their order, and so do all if one is not known.
std::vector<tree::NodeId> with_sorted_options(const sql::Dialect& dialect, const tree::Tree& tree,
                                              tree::NodeId statement);

}  // namespace sqldistill::prove
