#pragma once

#include "match/mapping.h"
#include "tree/tree.h"

namespace sqldistill::match {

/// The default matcher: ChangeDistiller made near-linear. Deterministic. Roots of one kind always pair.
Mapping distill(const tree::Tree& old_tree, const tree::Tree& new_tree);

}  // namespace sqldistill::match
