#include "cli/commands.h"
#include "cli/comparing.h"

namespace sqldistill::cli {

ExitStatus execute(const GitRequest& request) {
  std::vector<project::Trouble> troubles;
  const std::vector<project::FilePair> pairs =
      project::changed_files(request.range, request.options.selection, troubles);
  return conclude(Comparer(request.options).survey_many(pairs, std::move(troubles)), request.options);
}

}  // namespace sqldistill::cli
