#include "report/text_glyphs.h"

#include <utf8proc.h>

#include <algorithm>

#include "text/lines.h"

namespace sqldistill::report {
namespace {

/// The size of the longest start of the line that fits, up to a blank if there is one in its second half.
std::size_t fitting_size(std::string_view line, unsigned width) {
  std::size_t last_blank = 0;
  unsigned column = 0;
  for (std::size_t at = 0; at < line.size();) {
    if (line[at] == '\x1B') {
      at = line.find('m', at) + 1;
      continue;
    }
    if (line[at] == ' ' && 2 * column >= width) last_blank = at;
    const text::Character character = text::first_character(line.substr(at)).value_or(text::Character{'?', 1});
    column += line[at] == '\n' ? 0 : columns_of(character.code);
    if (column > width) return last_blank > 0 ? last_blank : at;
    at += character.size;
  }
  return line.size();
}

}  // namespace

unsigned columns_of(char32_t code) { return code < 0x80 ? 1 : utf8proc_charwidth(static_cast<utf8proc_int32_t>(code)); }

unsigned width_of(std::string_view source) {
  return for_each_glyph(source, 0, [](std::string_view /*bytes*/, unsigned /*columns*/) {});
}

std::string wrap_lines(std::string_view lines, unsigned width, unsigned indentation) {
  std::string wrapped;
  for (const std::string_view whole : text::split_lines(lines)) {
    // A tab in a quoted name has no width that could be known here.
    std::string untabbed(whole);
    std::ranges::replace(untabbed, '\t', ' ');
    std::string_view line = untabbed;
    for (std::size_t size = fitting_size(line, width); size < line.size();
         size = fitting_size(line, width - indentation)) {
      wrapped.append(line.substr(0, size)).append("\n").append(indentation, ' ');
      line.remove_prefix(size + (line[size] == ' ' ? 1 : 0));
    }
    wrapped += line;
  }
  return wrapped;
}

}  // namespace sqldistill::report
