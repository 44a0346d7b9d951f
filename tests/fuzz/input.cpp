#include "fuzz/checks.h"
#include "text/source.h"

namespace sqldistill::fuzz {

Input read_input(std::string_view bytes) {
  const std::size_t line_end = bytes.find('\n');
  if (line_end == std::string_view::npos) return {std::nullopt, bytes};
  const std::optional<sql::DialectId> dialect = sql::find_dialect(bytes.substr(0, line_end));
  return {dialect, dialect ? bytes.substr(line_end + 1) : bytes};
}

std::optional<std::string> decoded(std::string_view bytes) {
  try {
    return std::string(text::Source({"input.sql", std::string(bytes)}).text());
  } catch (const text::FileError&) {
    return std::nullopt;
  }
}

}  // namespace sqldistill::fuzz
