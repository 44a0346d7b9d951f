#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compare/comparison.h"
#include "rewrite/merge.h"
#include "rewrite/patch/patch.h"
#include "support/cases.h"

namespace sqldistill::rewrite {

using support::Case;

inline std::vector<Case> read_cases(const std::string& file) {
  return support::read_cases(TESTS_DIR "/rewrite/cases/" + file);
}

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
