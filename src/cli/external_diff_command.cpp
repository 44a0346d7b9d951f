// git calls the program once for each file, and gives up on the whole diff if one call fails.

#include "cli/commands.h"
#include "cli/comparing.h"
#include "cli/destination.h"
#include "cli/environment.h"
#include "cli/messages.h"
#include "text/escape.h"

namespace sqldistill::cli {
namespace {

std::string separator(const CompareOptions& options) {
  const std::string_view number = environment("GIT_DIFF_PATH_COUNTER");
  return options.format->is_for_reading && !number.empty() && number != "1" ? "\n" : "";
}

void print(const std::string& shown, const CompareOptions& options) {
  if (!shown.empty()) deliver(options.common, [&](report::Output& out) { out << separator(options) << shown; });
}

bool is_sql(const std::optional<project::StoredFile>& side, const project::Selection& selection) {
  constexpr std::string_view submodule = "160000";
  return side && side->mode != submodule && selection.selects(side->name);
}

}  // namespace

ExitStatus show_for_git(const project::FilePair& pair, const CompareOptions& options) {
  ExitStatus status = ExitStatus::success;
  if (is_sql(pair.before, options.selection) || is_sql(pair.after, options.selection)) {
    std::optional<project::Survey> survey;
    try {
      survey = Comparer(options).survey_one(pair, read_contents(pair));
    } catch (const std::exception& error) {
      print_error(error.what());
      status = ExitStatus::trouble;
    }
    if (survey) return conclude(*survey, options, survey->files.empty() ? "" : separator(options));
  }
  print(line_diff_of(pair, read_contents(pair), options), options);
  return status;
}

ExitStatus execute(const ExternalDiffRequest& request) {
  try {
    if (request.pair.before || request.pair.after) {
      show_for_git(request.pair, request.options);
    } else if (request.options.format->is_for_reading) {
      print(text::escape_for_terminal(request.pair.location) + ": unmerged\n", request.options);
    }
  } catch (const std::exception& error) {
    print_error(error.what());
  }
  return ExitStatus::success;
}

}  // namespace sqldistill::cli
