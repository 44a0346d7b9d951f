#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <vector>

#include "rewrite/pick/graph.h"

// The old version with some of the changes of a comparison.
namespace sqldistill::rewrite {

struct Picked {
  compare::Version version;
  /// The ids of changes that were not asked for, but are needed.
  std::vector<std::uint32_t> added{};
  /// Those that were asked for by a mild verdict, but do not keep it without the others.
  std::vector<std::uint32_t> left_out{};
};

/// `ids` are those of the comparison's changes.
Picked pick_changes(const EditGraph& graph, const std::set<std::uint32_t>& ids, const compare::Options& options);

/// `cosmetic` stands for layout and comments. Unless one is `functional`, the result is proved to be no harsher than
/// they are. None if there is nothing to take.
std::optional<Picked> pick_verdicts(const EditGraph& graph, const std::set<compare::Verdict>& verdicts,
                                    const compare::Options& options);

}  // namespace sqldistill::rewrite
