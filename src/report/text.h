#pragma once

#include "compare/comparison.h"
#include "report/options.h"
#include "report/output.h"

namespace sqldistill::report {

/// The report that a reviewer reads: the verdict, the changes, the changed comments and the notes.
void write_text(Output& out, const compare::Comparison& comparison, const Options& options = {});

}  // namespace sqldistill::report
