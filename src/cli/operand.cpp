#include "cli/operand.h"

#include <filesystem>

namespace sqldistill::cli {

text::Source read_operand(const std::string& path) {
  return text::Source(path == "-" ? text::read_standard_input() : text::read_file(path));
}

bool is_stored_file(const std::string& path) {
  if (path == "-" || path == "/dev/stdin" || path.starts_with("/dev/fd/")) return false;
  std::error_code unknown;
  return std::filesystem::is_regular_file(path, unknown);
}

}  // namespace sqldistill::cli
