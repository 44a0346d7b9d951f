#pragma once

#include "compare/version.h"
#include "report/output.h"
#include "sql/dialect_name.h"

// One parsed file for other programs to read.
namespace sqldistill::report {

/// As docs/json.md describes it.
void write_tree_json(Output& out, const compare::Version& version, sql::DialectId dialect);

/// XML 1.0: an element for each node, named after its kind.
void write_tree_xml(Output& out, const compare::Version& version, sql::DialectId dialect);

/// A graph for Graphviz.
void write_tree_dot(Output& out, const tree::Tree& tree);

}  // namespace sqldistill::report
