#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "compare/comparison.h"
#include "rewrite/merge.h"
#include "rewrite/patch/patch.h"

namespace sqldistill::rewrite {

/// Texts by name. In a file, with the dialect optional:
///
///     === what it shows @tsql
///     --- base
///     SQL
///     --- expected
///     SQL
///
/// Blank lines at the end of a text do not count.
struct Case {
  std::string name{};
  sql::DialectId dialect = sql::DialectId::postgres;
  std::map<std::string, std::string> texts{};

  const std::string& operator[](const std::string& key) const { return texts.at(key); }
};

/// From a file in the folder `cases`. Throws if it has none.
std::vector<Case> read_cases(const std::string& file);

compare::Version version_of(const std::string& sql, sql::DialectId dialect = sql::DialectId::postgres);
compare::Comparison compared(const std::string& old_sql, const std::string& new_sql,
                             sql::DialectId dialect = sql::DialectId::postgres);
bool is_same_code(const std::string& a, const std::string& b, sql::DialectId dialect = sql::DialectId::postgres);

/// By the trees alone, and with no help from git.
std::optional<Merged> merged_trees(const BySide<std::string>& texts, sql::DialectId dialect = sql::DialectId::postgres);

std::string patch_text(const std::string& old_sql, const std::string& new_sql,
                       sql::DialectId dialect = sql::DialectId::postgres);

/// The patched text, or "! " and the reason on a line for each misfit.
std::string applied(const std::string& patch, const std::string& target, Direction direction = forward);

}  // namespace sqldistill::rewrite
