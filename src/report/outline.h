#pragma once

#include "compare/comparison.h"
#include "report/output.h"

// Nodes as lines of text, in the words of the tree and not those of SQL.
namespace sqldistill::report {

/// One line for each node, indented by its depth: kind, value and position.
void write_tree_text(Output& out, const compare::Version& version);

/// One line for each node of both trees, with what happened to it.
void write_all_nodes(Output& out, const compare::Comparison& comparison);

}  // namespace sqldistill::report
