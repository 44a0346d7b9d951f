#pragma once

#include <span>

#include "cli/exit_status.h"
#include "cli/options_finder.h"
#include "cli/request.h"
#include "project/file_pair.h"
#include "project/survey.h"

// What all commands that compare files do, once they have found them.
namespace sqldistill::cli {

/// Compares each pair under its own configuration.
class Comparer {
 public:
  explicit Comparer(const CompareOptions& options) : options_(options), finder_(options.common, options.proof) {}

  /// Warns of what does not parse. Throws `text::FileError`.
  project::Survey survey_one(const project::FilePair& pair, project::Contents contents);
  /// On all cores. A file that cannot be compared is added to the troubles.
  project::Survey survey_many(std::span<const project::FilePair> pairs, std::vector<project::Trouble> troubles);

 private:
  compare::Options options_at(const std::string& location);
  void add(project::Survey& survey, compare::Comparison comparison) const;

  const CompareOptions& options_;
  OptionsFinder finder_;
};

/// Prints the report, after what `preface` puts out, and the troubles.
ExitStatus conclude(const project::Survey& survey, const CompareOptions& options, const std::string& preface = {});

/// The line diff of a file that is not SQL. Empty for a format that programs read.
std::string line_diff_of(const project::FilePair& pair, const project::Contents& contents,
                         const CompareOptions& options);

}  // namespace sqldistill::cli
