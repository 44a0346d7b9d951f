#pragma once

#include "rewrite/patch/locator.h"

namespace sqldistill::rewrite::patching {

/// Gives the context the least place that tells its position from all others in the tree.
/// `anchor` is the neighbour that a gap rather belongs to.
void describe_place(Locator& locator, Position position, bool is_run, Clue::Relation anchor, Context& context);

}  // namespace sqldistill::rewrite::patching
