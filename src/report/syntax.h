#pragma once

#include <cstdint>
#include <vector>

#include "compare/version.h"

namespace sqldistill::report {

enum class Syntax : std::uint8_t { plain, keyword, string, number, function, type, variable, tag, comment };

/// For each byte of the text. It is read off the tree, so a column named `date` or `key` is no keyword.
std::vector<Syntax> classify_syntax(const compare::Version& version);

}  // namespace sqldistill::report
