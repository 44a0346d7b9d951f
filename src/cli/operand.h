#pragma once

#include <string>

#include "text/source.h"

namespace sqldistill::cli {

/// Reads a file, pipe or device, or standard input for "-".
text::Source read_operand(const std::string& path);

/// Whether the operand is a file that lies in a folder, and not a pipe, a device or standard input.
bool is_stored_file(const std::string& path);

inline bool is_absent(const std::string& path) { return path == "/dev/null"; }

}  // namespace sqldistill::cli
