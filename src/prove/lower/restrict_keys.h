#pragma once

#include <string_view>

#include "tree/tree.h"

namespace sqldistill::prove {

/// psql's `\restrict` or `\unrestrict` without its key, if the statement is one of a pair that share a key. Else empty.
std::string_view paired_restriction(const tree::Tree& tree, tree::NodeId statement);

}  // namespace sqldistill::prove
