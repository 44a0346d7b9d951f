#pragma once

#include <string>
#include <string_view>

#include "text/escape.h"
#include "text/utf8.h"

// Source text as a terminal shows it.
namespace sqldistill::report {

inline constexpr unsigned tab_width = 4;

/// 0 for a combining character, 2 for a wide one.
unsigned columns_of(char32_t code);

/// Calls `put(bytes, columns)` for each character to show. A tab becomes blanks, and a control character an escape.
/// `column` is where the text starts in its line; returns where it ends.
template <typename Put>
unsigned for_each_glyph(std::string_view source, unsigned column, Put put) {
  const auto put_ascii = [&](std::string_view ascii) {
    for (std::size_t at = 0; at < ascii.size(); ++at) put(ascii.substr(at, 1), 1U);
    column += static_cast<unsigned>(ascii.size());
  };
  while (!source.empty()) {
    const std::optional<text::Character> character = text::first_character(source);
    const std::string_view bytes = source.substr(0, character ? character->size : 1);
    source.remove_prefix(bytes.size());
    if (!character || text::needs_escape(character->code)) {
      put_ascii(text::escape_for_terminal(bytes));
    } else if (character->code == '\t') {
      put_ascii(std::string(tab_width - column % tab_width, ' '));
    } else {
      const unsigned columns = columns_of(character->code);
      put(bytes, columns);
      column += columns;
    }
  }
  return column;
}

unsigned width_of(std::string_view source);

/// Breaks lines of a report that are wider than `width`, at blanks where it can. They may hold colours.
std::string wrap_lines(std::string_view lines, unsigned width, unsigned indentation);

}  // namespace sqldistill::report
