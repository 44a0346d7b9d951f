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

std::optional<compare::Comparison> compare_halves(const Input& input) {
  const std::string bytes(input.bytes);
  const std::size_t mark = bytes.find('\f');
  const std::size_t middle = std::min(bytes.find(' ', bytes.size() / 2), bytes.size());
  const std::string after =
      mark != std::string::npos ? bytes.substr(mark + 1) : bytes.substr(middle) + bytes.substr(0, middle);
  try {
    return compare::compare(text::Source({"old.sql", bytes.substr(0, mark)}), text::Source({"new.sql", after}),
                            {.dialect = input.dialect});
  } catch (const text::FileError&) {
    return std::nullopt;
  }
}

}  // namespace sqldistill::fuzz
