#include "cli/operand.h"

#include <filesystem>
#include <utility>

namespace sqldistill::cli {

text::Source read_operand(const std::string& path, const std::string& name) {
  text::File file = path == "-" ? text::read_standard_input() : text::read_file(path);
  if (!name.empty()) file.name = name;
  return text::Source(std::move(file));
}

bool is_stored_file(const std::string& path) {
  if (path == "-" || path == "/dev/stdin" || path.starts_with("/dev/fd/")) return false;
  std::error_code unknown;
  return std::filesystem::is_regular_file(path, unknown);
}

}  // namespace sqldistill::cli
