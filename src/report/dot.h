#pragma once

#include <string_view>

#include "report/output.h"

namespace sqldistill::report {

/// Any text within a quoted label of Graphviz. A long one is cut.
void write_dot_text(Output& out, std::string_view value);

}  // namespace sqldistill::report
