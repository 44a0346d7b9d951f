#include "report/markdown_code.h"

#include <algorithm>

#include "text/escape.h"
#include "text/utf8.h"

namespace sqldistill::report {

std::string delimiter_for(std::string_view text, std::size_t shortest) {
  std::size_t run = 0;
  for (const char c : text) {
    run = c == '`' ? run + 1 : 0;
    shortest = std::max(shortest, run + 1);
  }
  return std::string(shortest, '`');  // NOLINT(modernize-return-braced-init-list): braces would list two characters.
}

std::string code_span(std::string_view raw) {
  constexpr std::size_t longest_span = 400;
  std::string shown = text::escape_for_terminal(raw);
  if (shown.size() > longest_span) shown.replace(text::character_start(shown, longest_span), std::string::npos, "...");
  const std::string delimiter = delimiter_for(shown, 1);
  const std::string padding(delimiter.size() > 1 ? 1 : 0, ' ');
  return delimiter + padding + shown + padding + delimiter;
}

}  // namespace sqldistill::report
