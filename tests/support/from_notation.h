#pragma once

#include <string_view>

#include "tree/tree.h"

namespace sqldistill::support {

/// Reads what `tree::to_notation` writes, for values without spaces or brackets. Spans point into `notation`.
tree::Tree from_notation(std::string_view notation);

}  // namespace sqldistill::support
