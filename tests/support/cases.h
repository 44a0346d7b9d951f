#pragma once

#include <map>
#include <string>
#include <vector>

#include "sql/dialect_name.h"

namespace sqldistill::support {

/// Texts by name. In a file, with the dialect optional:
///
///     === what it shows @tsql
///     --- base
///     SQL
///     --- expected
///     SQL
///
/// A text right below the heading has the empty name. Blank lines at the end of a text do not count.
struct Case {
  std::string name{};
  sql::DialectId dialect = sql::DialectId::postgres;
  std::map<std::string, std::string> texts{};

  const std::string& operator[](const std::string& key) const { return texts.at(key); }
};

/// Throws if the file has none.
std::vector<Case> read_cases(const std::string& file);

}  // namespace sqldistill::support
