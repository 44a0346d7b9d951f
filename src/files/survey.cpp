#include "files/survey.h"

#include <algorithm>

namespace sqldistill::files {

using compare::Verdict;

void Survey::add(compare::Comparison comparison) {
  ++counts.at(static_cast<std::size_t>(comparison.verdict));
  destructive_count += comparison.destructive_count();
  files.push_back(std::move(comparison));
}

Verdict Survey::verdict() const {
  if (!troubles.empty()) return Verdict::functional;
  std::size_t harshest = counts.size() - 1;
  while (harshest > 0 && counts.at(harshest) == 0) --harshest;
  return std::max(static_cast<Verdict>(harshest), project.verdict);
}

const std::string& path_of(const compare::Comparison& comparison) {
  const bool is_deleted = comparison.status == compare::Status::deleted;
  return (is_deleted ? comparison.old_version : comparison.new_version).source.name();
}

}  // namespace sqldistill::files
