#pragma once

#include <functional>
#include <vector>

#include "match/distiller/unique_keys.h"

namespace sqldistill::match::distiller {

/// The pairs of positions, rising in both lists, whose scores have the greatest sum. A score of 0 never pairs.
/// Short lists are searched in full. Long ones are searched in a band along the path through `guides`, which must
/// rise in both lists, so the cost is linear in their lengths. `ends` holds those lengths.
std::vector<Positions> best_alignment(Positions ends, const std::function<std::vector<Positions>()>& guides,
                                      const std::function<float(Positions)>& score);

}  // namespace sqldistill::match::distiller
