#pragma once

#include <optional>

#include "rewrite/merge/stage.h"

namespace sqldistill::rewrite::merging {

struct MergedTree {
  Plan plan;
  /// The sides were at odds somewhere, and the favoured one stands there.
  bool is_disputed = false;
};

/// None if a node would be lost or stand twice, as when code moves into a part that is disputed or removed.
std::optional<MergedTree> merge_trees(const Stage& stage, Side favoured);

}  // namespace sqldistill::rewrite::merging
