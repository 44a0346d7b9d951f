#include "report/dot.h"

#include "text/escape.h"
#include "text/utf8.h"

namespace sqldistill::report {

void write_dot_text(Output& out, std::string_view value) {
  // A longer label would not fit a picture, and Graphviz refuses very long strings.
  constexpr std::size_t longest_label = 120;
  const std::size_t size = text::character_start(value, longest_label);
  for (const char c : text::escape_for_terminal(value.substr(0, size))) {
    if (c == '"' || c == '\\') out << '\\';
    out << c;
    if (c == '&') out << "amp;";  // Graphviz reads entities in plain labels too.
  }
  if (size < value.size()) out << "...";
}

}  // namespace sqldistill::report
