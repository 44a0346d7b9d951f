#include "cli/stray_command.h"

#include <algorithm>
#include <filesystem>
#include <stdexcept>

namespace sqldistill::cli {
namespace {

bool is_no_file(const std::string& word) {
  std::error_code unknown;
  return !std::filesystem::exists(word, unknown);
}

/// Whether one letter is missing, extra or wrong, or two have traded places.
bool is_slip_for(std::string_view word, std::string_view command) {
  for (; !word.empty() && !command.empty() && word.front() == command.front(); command.remove_prefix(1))
    word.remove_prefix(1);
  for (; !word.empty() && !command.empty() && word.back() == command.back(); command.remove_suffix(1))
    word.remove_suffix(1);
  return std::max(word.size(), command.size()) <= 1 || (word.size() == 2 && std::ranges::is_permutation(word, command));
}

bool looks_like_revision(std::string_view word) {
  const std::size_t dots = word.find("..");
  const bool is_range = dots != std::string_view::npos && dots > 0 && word[dots - 1] != '/' && !word.starts_with('-');
  return is_range || word == "HEAD" || word.starts_with("HEAD~") || word.starts_with("HEAD^");
}

}  // namespace

void refuse_stray_command(std::span<const std::string> arguments, std::span<const std::string_view> commands) {
  if (arguments.empty()) return;
  const std::string& first = arguments.front();
  if (first == "help" && is_no_file(first))
    throw std::invalid_argument("see 'sqldistill --help', or 'sqldistill COMMAND --help'");
  if ((first == "diff" || first == "compare") && is_no_file(first))
    throw std::invalid_argument("comparing needs no command: sqldistill OLD NEW");
  if (looks_like_revision(first) && is_no_file(first))
    throw std::invalid_argument(first + ": no such file; for revisions, use 'sqldistill git'");
  for (const std::string_view command : commands) {
    const std::string name(command);
    if (is_slip_for(first, command) && is_no_file(first))
      throw std::invalid_argument(
          std::string(first).append(": no such file or command; did you mean '").append(name).append("'?"));
    const auto found = std::ranges::find(arguments, name);
    const bool is_operand = found != arguments.end() && found != arguments.begin() && !found[-1].starts_with('-');
    if (is_operand && is_no_file(name)) throw std::invalid_argument("the command '" + name + "' must come first");
  }
}

}  // namespace sqldistill::cli
