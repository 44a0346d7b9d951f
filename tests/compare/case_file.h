#pragma once

#include <algorithm>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

#include "compare/comparison.h"
#include "support/cases.h"

namespace sqldistill::compare {

/// A pair of texts, and what should be said about them. In a file, with the dialect optional:
///
///     === what it shows @postgres
///     old SQL
///     --- new
///     new SQL
///     --- expected
///     text
///
/// Blank lines at the end of a text do not count.
struct Case {
  std::string name{};
  sql::DialectId dialect = sql::DialectId::postgres;
  std::string old_sql{};
  std::string new_sql{};
  std::string expected{};

  [[nodiscard]] Comparison compared(const Matcher& matcher = match::distill) const {
    return compare(text::Source({"old.sql", old_sql}), text::Source({"new.sql", new_sql}),
                   {.dialect = dialect, .matcher = matcher});
  }
};

/// The cases of all files in a folder. Throws if there are none.
inline std::vector<Case> read_cases(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> paths(std::filesystem::directory_iterator(folder), {});
  std::ranges::sort(paths);
  std::vector<Case> cases;
  for (const std::filesystem::path& path : paths) {
    for (support::Case& one : support::read_cases(path.string())) {
      cases.push_back({one.name, one.dialect, one.texts[""], one.texts["new"], one["expected"]});
    }
  }
  if (cases.empty()) throw std::runtime_error("no cases in " + folder.string());
  return cases;
}

}  // namespace sqldistill::compare
