#include "cli/sqlfluff.h"

#include "text/ascii.h"

namespace sqldistill::cli {

std::optional<SqlfluffDialect> find_sqlfluff_dialect(const text::Source& config) {
  bool in_core_section = false;
  for (std::uint32_t line = 1; line <= config.line_count(); ++line) {
    std::string_view entry = config.text(config.line_span(line));
    entry = text::trim(entry.substr(0, entry.find_first_of("#;")));
    if (entry.starts_with('[')) in_core_section = text::equals_ignoring_case(entry, "[sqlfluff]");

    const std::size_t separator = entry.find_first_of("=:");
    if (!in_core_section || separator == std::string_view::npos) continue;
    if (!text::equals_ignoring_case(text::trim(entry.substr(0, separator)), "dialect")) continue;
    const std::string_view name = text::unquoted(text::trim(entry.substr(separator + 1)));
    if (!name.empty() && !text::equals_ignoring_case(name, "none")) return SqlfluffDialect{std::string(name), line};
  }
  return std::nullopt;
}

}  // namespace sqldistill::cli
