#pragma once

#include <algorithm>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

#include "compare/comparison.h"
#include "text/file.h"
#include "text/lines.h"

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
/// Blank lines before the next case do not count.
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

inline Case case_headed(std::string_view heading) {
  Case headed{.name = std::string(heading)};
  if (const std::size_t at = heading.rfind(" @"); at != std::string_view::npos) {
    headed.dialect = sql::find_dialect(heading.substr(at + 2)).value();
  }
  return headed;
}

/// The cases of all files in a folder. Throws if there are none.
inline std::vector<Case> read_cases(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> paths(std::filesystem::directory_iterator(folder), {});
  std::ranges::sort(paths);
  std::vector<Case> cases;
  for (const std::filesystem::path& path : paths) {
    const std::string content = text::read_file(path.string()).bytes;
    std::string Case::*section = &Case::old_sql;
    for (const std::string_view line : text::split_lines(content)) {
      if (line.starts_with("=== ")) {
        cases.push_back(case_headed(line.substr(4, line.size() - 5)));
        section = &Case::old_sql;
      } else if (line == "--- new\n" || line == "--- expected\n") {
        section = line == "--- new\n" ? &Case::new_sql : &Case::expected;
      } else {
        cases.at(cases.size() - 1).*section += line;
      }
    }
  }
  for (Case& one : cases) one.expected.erase(one.expected.find_last_not_of('\n') + 1) += '\n';
  if (cases.empty()) throw std::runtime_error("no cases in " + folder.string());
  return cases;
}

}  // namespace sqldistill::compare
