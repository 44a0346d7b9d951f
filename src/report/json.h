#pragma once

#include <span>

#include "compare/comparison.h"
#include "report/output.h"

namespace sqldistill::report {

struct JsonOptions {
  /// List every node as an edit of its own, `keep` included.
  bool all_nodes = false;
};

/// One JSON document, as docs/json.md describes it.
void write_json(Output& out, std::span<const compare::Comparison> files, const JsonOptions& options = {});

}  // namespace sqldistill::report
