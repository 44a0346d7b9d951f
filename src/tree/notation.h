#pragma once

#include <string>

#include "tree/tree.h"

namespace sqldistill::tree {

/// A subtree on one line: `where(operation(column:a symbol:> number:1))`.
std::string to_notation(const Tree& tree, NodeId top = root);

}  // namespace sqldistill::tree
