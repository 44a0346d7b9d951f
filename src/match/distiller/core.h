#pragma once

#include <optional>

#include "match/distiller/matching.h"

namespace sqldistill::match::distiller {

/// A run of siblings on each side that holds every difference between the trees.
struct Core {
  Pair parents;
  Region region;
};

/// Links everything around the core, so that the later phases cost what the edit spans, not what the trees hold.
/// Returns nothing where no more can be linked.
std::optional<Core> link_around_core(Matching& matching);

}  // namespace sqldistill::match::distiller
