#include "text/lines.h"

namespace sqldistill::text {

std::vector<std::string_view> split_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  std::size_t begin = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (!ends_line(text, at) && at + 1 < text.size()) continue;
    lines.push_back(text.substr(begin, at + 1 - begin));
    begin = at + 1;
  }
  return lines;
}

std::string with_line_feeds(std::string_view text) {
  std::string out;
  out.reserve(text.size());
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (ends_line(text, at)) {
      out += '\n';
    } else if (text[at] != '\r') {
      out += text[at];
    }
  }
  return out;
}

}  // namespace sqldistill::text
