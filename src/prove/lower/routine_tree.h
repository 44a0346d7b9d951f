#pragma once

#include <map>
#include <vector>

#include "bind/variables.h"
#include "prove/context.h"

namespace sqldistill::prove {

/// A routine in one spelling: its local variables are numbered, its independent declarations and its options are
/// sorted, and blocks that only group statements are gone. The routine is node 1, and has the spans of the original.
///
/// Each statement of SQL is the first child of an `assign` node, whose other children say where its rows go. So
/// `SELECT a INTO v`, `SELECT @v = a`, `PERFORM a` and a procedural `EXISTS (...)` all hold an ordinary query.
struct RoutineTree {
  tree::Tree tree;
  /// From each of those `assign` nodes to the statement in the original.
  std::map<tree::NodeId, tree::NodeId> statements;
  std::vector<tree::NodeId> variables_or_columns;
};

RoutineTree respell_routine(Context& context, const tree::Tree& tree, tree::NodeId routine,
                            const bind::RoutineNames& names);

}  // namespace sqldistill::prove
