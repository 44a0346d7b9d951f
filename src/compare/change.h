#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "compare/verdict.h"

namespace sqldistill::compare {

struct Comparison;

/// What a reviewer would call one change. Its texts may quote the input, so reports escape them.
struct Change {
  std::uint32_t id = 0;  ///< From 1.
  Verdict verdict = Verdict::functional;
  std::string kind;                  ///< A stable name, such as "filter-changed".
  std::string where;                 ///< Such as "CTE paid > WHERE".
  std::string summary;               ///< Such as "100 became 250".
  std::vector<std::uint32_t> edits;  ///< Indices into `Comparison::edits`.
};

/// Puts each edit into one change. Reads the versions, the verdict, the mapping and the edits.
std::vector<Change> group_changes(const Comparison& comparison);

}  // namespace sqldistill::compare
