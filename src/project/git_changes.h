#pragma once

#include <string>
#include <vector>

#include "project/file_pair.h"
#include "project/git_range.h"
#include "project/selection.h"
#include "project/survey.h"

namespace sqldistill::project {

struct GitChanges {
  /// Named from the top of the repository, and in the order of those names.
  std::vector<FilePair> pairs;
  /// Unmerged files, and a submodule that was named.
  std::vector<Trouble> troubles;
  /// One line for each changed submodule or link to a folder: there may be SQL behind it.
  std::vector<std::string> warnings;
};

/// The selected files that `git diff` lists, with renames. Throws `std::runtime_error` where git fails.
GitChanges changed_files(GitRange range, const Selection& selection);
/// The same, for a range that has been through `separate_paths`.
GitChanges changed_files(const Repository& repository, const GitRange& range, const Selection& selection);

}  // namespace sqldistill::project
