#pragma once

#include <string>
#include <vector>

#include "sql/dialect_name.h"

namespace sqldistill::sql {

/// One case of a file in tests/sql/cases, whose lines start with a mark:
///
///     in postgres mysql     the dialects of the cases that follow, or "all"
///     - SELECT 1            the SQL
///     + select 1            the SQL to compare it with, or
///     = script(...)         the expected text
///
/// Lines with the same mark join. Other lines are empty, or comments after #.
struct Case {
  std::string place;  ///< "FILE:LINE as DIALECT", for messages.
  DialectId dialect;
  std::string sql;
  std::string other;
};

/// Gives a case once for each of its dialects.
std::vector<Case> read_cases(const std::string& name);

/// The dialect of a file in tests/sql/samples.
DialectId dialect_of_sample(const std::string& name);

}  // namespace sqldistill::sql
