#pragma once

#include <string_view>

#include "tree/tree.h"

namespace sqldistill::rewrite {

/// Children of a node that the grammar allows one by one, and engines only together or only apart. It gives a phrase
/// such as "a join without a condition", or nothing.
std::string_view find_mismatch(const tree::Tree& tree, tree::NodeId node);

}  // namespace sqldistill::rewrite
