#pragma once

#include <string>

#include "cli/request.h"

namespace sqldistill::cli {

/// Whether a report sent to `output_path` gets colour.
bool uses_color(ColorChoice choice, const std::string& output_path);

/// In columns: that of the terminal, or what git's pager or the user put into COLUMNS.
unsigned terminal_width(const std::string& output_path);

}  // namespace sqldistill::cli
