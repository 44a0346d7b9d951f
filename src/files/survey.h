#pragma once

#include <array>
#include <string>
#include <vector>

#include "compare/comparison.h"

namespace sqldistill::files {

/// A file that could not be compared.
struct Trouble {
  std::string path;
  std::string message;  ///< One line that names the file and the cause.
};

/// A changed file that dbt reads, other than the SQL of a model.
struct ProjectFile {
  std::string path;
  compare::Status status;
  compare::Verdict verdict;
  std::vector<std::string> reasons;
  /// It is SQL, such as a file of macros, and so counts among those files too.
  bool is_also_compared = false;
};

/// A model that changes with what it reads.
struct Consequence {
  std::string model;
  std::string path;
  compare::Verdict verdict;
  std::string because;
};

/// What the dbt projects add to the verdicts of the files of SQL.
struct ProjectSurvey {
  std::vector<ProjectFile> files{};
  std::vector<Consequence> downstream{};
  /// Why dbt would now fail.
  std::vector<Trouble> breakages{};
  compare::Verdict verdict = compare::Verdict::identical;
};

/// The outcome for one pair of files or for many: what every report shows.
struct Survey {
  /// Those to show, in the order of their paths.
  std::vector<compare::Comparison> files{};
  std::vector<Trouble> troubles{};
  /// By verdict. Files that are not shown count too.
  std::array<std::size_t, 5> counts{};
  /// How many changes can lose stored data, also in files that are not shown.
  std::size_t destructive_count = 0;
  /// The user named folders or revisions, and not two files.
  bool is_many = false;
  ProjectSurvey project{};
  /// How many files changed that are neither selected nor read by dbt.
  std::size_t unread_count = 0;

  void add(compare::Comparison comparison);
  /// The harshest. A file that could not be compared counts as functional.
  [[nodiscard]] compare::Verdict verdict() const;
};

/// The new path, or the old one of a deleted file.
const std::string& path_of(const compare::Comparison& comparison);

}  // namespace sqldistill::files
