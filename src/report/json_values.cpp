#include "report/json_values.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "text/escape.h"
#include "text/utf8.h"

namespace sqldistill::report {
namespace {

bool stands_for_itself(char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; }

/// JSON allows these raw, but the document may be printed to a terminal.
bool holds_hidden_character(std::string_view text) {
  while (const auto character = text::first_character(text)) {
    if (character->code >= ' ' && text::needs_escape(character->code)) return true;
    text.remove_prefix(character->size);
  }
  return !text.empty();
}

}  // namespace

Output& operator<<(Output& out, JsonString string) {
  if (std::ranges::all_of(string.text, stands_for_itself)) return out << '"' << string.text << '"';
  const bool only_ascii = holds_hidden_character(string.text);
  return out << nlohmann::json(string.text).dump(-1, ' ', only_ascii, nlohmann::json::error_handler_t::replace);
}

Output& operator<<(Output& out, JsonStrings strings) {
  out << '[';
  for (const std::string& text : strings.texts) out << (&text == strings.texts.data() ? "" : ", ") << JsonString{text};
  return out << ']';
}

Output& operator<<(Output& out, JsonSpan span) {
  const auto [begin, end] = span;
  return out << R"({"line": )" << begin.line << R"(, "column": )" << begin.column << R"(, "end_line": )" << end.line
             << R"(, "end_column": )" << end.column << '}';
}

Output& operator<<(Output& out, JsonUnparsedFields fields) {
  const text::Position error = fields.source.position(fields.region.error);
  return out << R"("span": )" << JsonSpan{fields.source, fields.region.span} << R"(, "error": {"line": )" << error.line
             << R"(, "column": )" << error.column << R"(}, "message": )" << JsonString{fields.region.message};
}

}  // namespace sqldistill::report
