#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace sqldistill::text {

/// Whether the byte at `at` is the last of an LF, CRLF or CR.
constexpr bool ends_line(std::string_view text, std::size_t at) {
  return text[at] == '\n' || (text[at] == '\r' && (at + 1 == text.size() || text[at + 1] != '\n'));
}

/// Each line keeps its line end, so together they are the text.
std::vector<std::string_view> split_lines(std::string_view text);

/// The text with this line end for every LF, CRLF and CR.
std::string with_line_ends(std::string_view text, std::string_view line_end);
inline std::string with_line_feeds(std::string_view text) { return with_line_ends(text, "\n"); }

/// That of most lines; LF if there is none.
std::string_view usual_line_end(std::string_view text);

}  // namespace sqldistill::text
