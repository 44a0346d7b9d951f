#include "support/sql_edits.h"

#include <stdexcept>

#include "sql/parse.h"

namespace sqldistill::support {

Version parsed(std::string_view sql) {
  sql::Parsed result = sql::parse(sql);
  if (!result.unparsed.empty()) throw std::invalid_argument(result.unparsed[0].message + " in " + std::string(sql));
  return {std::string(sql), std::move(result.tree)};
}

std::vector<std::string> sql_edits(std::string_view old_sql, std::string_view new_sql) {
  const Version before = parsed(old_sql);
  const Version after = parsed(new_sql);
  return describe(before, after, distilled_edits(before, after));
}

}  // namespace sqldistill::support
