#pragma once

#include <string>
#include <vector>

#include "project/file_pair.h"
#include "project/selection.h"
#include "project/survey.h"

namespace sqldistill::project {

/// What `git diff` would be given.
struct GitRange {
  /// Revisions and ranges. Where no `--` was given, they may end with paths.
  std::vector<std::string> operands;
  std::optional<std::vector<std::string>> paths;
  bool is_staged = false;
};

/// The selected files that `git diff` lists, with renames, named from the top of the repository and in the order of
/// those names. An unmerged one is added to the troubles. Throws `std::runtime_error` where git fails.
std::vector<FilePair> changed_files(GitRange range, const Selection& selection, std::vector<Trouble>& troubles);

}  // namespace sqldistill::project
