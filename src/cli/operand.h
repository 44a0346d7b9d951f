#pragma once

#include <initializer_list>
#include <string>

#include "text/source.h"

namespace sqldistill::cli {

/// Reads a file, pipe or device, or standard input for "-".
text::Source read_operand(const std::string& path);

text::File read_operand_bytes(const std::string& path);

/// Throws `std::invalid_argument` if standard input is named twice.
void check_operands(std::initializer_list<std::string_view> paths);

/// The first operand that is a file in a folder, whose configuration then counts. Empty if all are pipes or devices.
std::string first_stored_file(std::initializer_list<std::string> paths);

inline bool is_absent(const std::string& path) { return path == "/dev/null"; }

}  // namespace sqldistill::cli
