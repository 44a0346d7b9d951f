#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/described_edits.h"

namespace sqldistill::support {

/// Throws if any of it does not parse.
Version parsed(std::string_view sql);

/// The default matcher's edits from one script to another, described. Throws if their script does not apply.
std::vector<std::string> sql_edits(std::string_view old_sql, std::string_view new_sql);

}  // namespace sqldistill::support
