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

std::string with_line_ends(std::string_view text, std::string_view line_end) {
  std::string out;
  out.reserve(text.size());
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (ends_line(text, at)) {
      out += line_end;
    } else if (text[at] != '\r') {
      out += text[at];
    }
  }
  return out;
}

std::string_view usual_line_end(std::string_view text) {
  std::size_t feeds = 0;
  std::size_t pairs = 0;
  std::size_t returns = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (ends_line(text, at)) ++(text[at] == '\r' ? returns : at > 0 && text[at - 1] == '\r' ? pairs : feeds);
  }
  if (feeds >= pairs && feeds >= returns) return "\n";
  return pairs >= returns ? "\r\n" : "\r";
}

}  // namespace sqldistill::text
