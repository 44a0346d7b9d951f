#pragma once

#include <optional>

#include "prove/scripts.h"

namespace sqldistill::prove {

/// Compares two files of named queries by their names, each query on its own. Nothing if they must be read as scripts.
std::optional<ScriptOutcome> compare_query_sets(Context& context, const tree::Tree& old_tree,
                                                const tree::Tree& new_tree, Depth depth);

/// Whether one of its named queries holds DDL, which a program may run before any of the others.
bool has_defining_query(const tree::Tree& tree);

}  // namespace sqldistill::prove
