#pragma once

#include "compare/comparison.h"
#include "report/options.h"
#include "report/output.h"

namespace sqldistill::report {

/// The text report with the two files in two columns. No line is wider than `options.width`, or 40 if that is less.
void write_side_by_side(Output& out, const compare::Comparison& comparison, const Options& options = {});

}  // namespace sqldistill::report
