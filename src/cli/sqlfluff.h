#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "text/source.h"

namespace sqldistill::cli {

struct SqlfluffDialect {
  std::string name;
  std::uint32_t line = 0;
};

/// The `dialect` in the [sqlfluff] section of a .sqlfluff file. The rest is another tool's, and is not checked.
std::optional<SqlfluffDialect> find_sqlfluff_dialect(const text::Source& config);

}  // namespace sqldistill::cli
