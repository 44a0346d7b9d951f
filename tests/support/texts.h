#pragma once

#include <string>
#include <string_view>

namespace sqldistill::support {

inline std::string repeated(std::size_t count, std::string_view item) {
  std::string text;
  while (count-- > 0) text += item;
  return text;
}

inline std::string without_color(std::string report) {
  for (std::size_t at = report.find("\x1B["); at != std::string::npos; at = report.find("\x1B[", at)) {
    report.erase(at, report.find('m', at) + 1 - at);
  }
  return report;
}

}  // namespace sqldistill::support
