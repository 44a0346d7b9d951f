#pragma once

#include <span>

#include "prove/context.h"
#include "prove/pairing.h"

namespace sqldistill::prove {

/// Whether the script does the same with its statements in this order of their indices: any two that change places are
/// independent. It takes linear time.
bool may_reorder(Context& context, const Statements& script, std::span<const std::size_t> order);

}  // namespace sqldistill::prove
