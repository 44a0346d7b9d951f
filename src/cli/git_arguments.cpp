#include "cli/git_arguments.h"

#include <span>

namespace sqldistill::cli {
namespace {

/// FILE ID MODE, or /dev/null . . for a side that does not exist.
using Side = std::span<const std::string>;

bool is_side(Side side) {
  if (side[1] == ".") return side[2] == ".";
  constexpr std::size_t shortest_id = 40;
  return side[1].size() >= shortest_id && side[1].find_first_not_of("0123456789abcdef") == std::string::npos &&
         side[2].size() == 6 && side[2].find_first_not_of("01234567") == std::string::npos;
}

std::optional<project::StoredFile> file_of(const std::string& name, Side side) {
  if (side[2] == ".") return std::nullopt;
  return project::file_on_disk(name, side[0], side[2]);
}

}  // namespace

std::optional<project::FilePair> take_external_diff_arguments(std::vector<std::string>& arguments) {
  // PATH OLD-SIDE NEW-SIDE [NEW-PATH [HEADER]]
  for (std::size_t count = 7; count <= 9 && count <= arguments.size(); ++count) {
    const auto given = std::span<const std::string>(arguments).last(count);
    if (!is_side(given.subspan(1)) || !is_side(given.subspan(4))) continue;
    const std::string& new_path = given[count > 7 ? 7 : 0];
    project::FilePair pair{file_of(given[0], given.subspan(1)), file_of(new_path, given.subspan(4)),
                           new_path == "/dev/null" ? given[0] : new_path};
    // `git diff --no-index` gives two names too, but no such header.
    pair.is_renamed = count == 9 && (given[8].find("\nrename from ") != std::string::npos ||
                                     given[8].find("\ncopy from ") != std::string::npos);
    arguments.resize(arguments.size() - count);
    return pair;
  }
  return std::nullopt;
}

}  // namespace sqldistill::cli
