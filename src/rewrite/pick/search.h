#pragma once

#include <optional>

#include "rewrite/pick/graph.h"
#include "rewrite/pick/solver.h"

namespace sqldistill::rewrite {

/// About how many nodes the states of one search may have together.
inline constexpr std::size_t default_search_budget = 1'500'000;

struct Evolution {
  compare::Version version;
  std::vector<edit::EditId> edits;
  picking::Solution solution;
};

struct SearchResult {
  std::optional<Evolution> found;
  /// Every smaller set of edits, or with none found every set, was tried.
  bool is_exhaustive = false;
};

/// The smallest set of edits that leads to sound SQL for which the query holds.
SearchResult search(const EditGraph& graph, const Query& query, const sql::ParseOptions& reading, std::size_t budget);

}  // namespace sqldistill::rewrite
