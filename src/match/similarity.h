#pragma once

#include "match/mapping.h"
#include "tree/tree.h"

namespace sqldistill::match {

/// The share of both trees' nodes that have a partner, from 0 to 1. A move takes a quarter off a pair and an update
/// half, so only the same tree reaches 1.
double similarity(const tree::Tree& old_tree, const tree::Tree& new_tree, const Mapping& mapping);

}  // namespace sqldistill::match
