#pragma once

#include <vector>

#include "compare/changes/parts.h"
#include "compare/spot.h"

namespace sqldistill::compare::changes {

/// Appends the text that a part touches.
void add_spots(const Sides& sides, const Part& part, std::vector<Spot>& spots);

}  // namespace sqldistill::compare::changes
