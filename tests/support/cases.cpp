#include "support/cases.h"

#include <stdexcept>

#include "text/file.h"
#include "text/lines.h"

namespace sqldistill::support {

std::vector<Case> read_cases(const std::string& file) {
  const std::string content = text::read_file(file).bytes;
  std::vector<Case> cases;
  std::string key;
  for (const std::string_view line : text::split_lines(content)) {
    if (line.starts_with("=== ")) {
      key.clear();
      Case& added = cases.emplace_back(Case{std::string(line.substr(4, line.size() - 5))});
      if (const std::size_t at = added.name.rfind(" @"); at != std::string::npos)
        added.dialect = sql::find_dialect(added.name.substr(at + 2)).value();
    } else if (line.starts_with("--- ")) {
      key = line.substr(4, line.size() - 5);
    } else {
      cases.at(cases.size() - 1).texts[key] += line;
    }
  }
  for (Case& one : cases) {
    for (auto& [name, text] : one.texts) text.erase(text.find_last_not_of('\n') + 1) += '\n';
  }
  if (cases.empty()) throw std::runtime_error("no cases in " + file);
  return cases;
}

}  // namespace sqldistill::support
