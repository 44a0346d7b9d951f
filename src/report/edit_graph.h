#pragma once

#include "report/output.h"
#include "rewrite/pick/graph.h"

// The dependencies among edits, as docs/pick.md describes them.
namespace sqldistill::report {

void write_graph_dot(Output& out, const rewrite::EditGraph& graph);
void write_graph_json(Output& out, const rewrite::EditGraph& graph);

}  // namespace sqldistill::report
