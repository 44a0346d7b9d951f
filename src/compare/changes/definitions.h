#pragma once

#include <optional>
#include <span>
#include <string>

#include "compare/changes/parts.h"

// Changes inside a table's column, a constraint or an index, in the words of DDL.
namespace sqldistill::compare::changes {

/// "type narrowed from bigint to int; NOT NULL added". Nothing unless all the parts lie in `definition`, a node of the
/// new tree, and there are such words for each.
std::optional<std::string> redefinition_of(const Sides& sides, tree::NodeId definition,
                                           std::span<const Part* const> parts);

}  // namespace sqldistill::compare::changes
