#pragma once

#include <string>

#include "sql/dialect.h"
#include "tree/tree.h"

namespace sqldistill::bind {

/// The parameter that `sqlc.arg(x)`, `sqlc.narg(x)` or `sqlc.slice(x)` stands for. It is `@x` where sqlc takes that for
/// the same. Empty for any other node.
std::string sqlc_parameter(const sql::Dialect& dialect, const tree::Tree& tree, tree::NodeId node);

}  // namespace sqldistill::bind
