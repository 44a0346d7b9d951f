#include "cli/operand.h"

#include <algorithm>
#include <filesystem>
#include <stdexcept>

namespace sqldistill::cli {
namespace {

bool is_stored_file(const std::string& path) {
  if (path == "-" || path == "/dev/stdin" || path.starts_with("/dev/fd/")) return false;
  std::error_code unknown;
  return std::filesystem::is_regular_file(path, unknown);
}

}  // namespace

text::Source read_operand(const std::string& path) { return text::Source(read_operand_bytes(path)); }

text::File read_operand_bytes(const std::string& path) {
  return path == "-" ? text::read_standard_input() : text::read_file(path);
}

void check_operands(std::initializer_list<std::string_view> paths) {
  if (std::ranges::count(paths, "-") > 1) throw std::invalid_argument("only one operand can be standard input");
}

std::string first_stored_file(std::initializer_list<std::string> paths) {
  const auto* found = std::ranges::find_if(paths, is_stored_file);
  return found == paths.end() ? "" : *found;
}

}  // namespace sqldistill::cli
