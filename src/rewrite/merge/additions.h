#pragma once

#include <optional>
#include <vector>

#include "rewrite/lists.h"

// Additions of both sides in one place, in the lists whose items have a key: named queries, and applied migrations.
namespace sqldistill::rewrite::merging {

/// A node of one side, or of both if they added the same.
struct Addition {
  tree::NodeId our_node = tree::no_node;
  tree::NodeId their_node = tree::no_node;
};

struct KeyedAdditions {
  bool is_conflict = false;
  std::vector<Addition> merged{};
};

/// Nothing if the runs are not of such items.
std::optional<KeyedAdditions> merge_keyed_additions(Run our, Run their);

}  // namespace sqldistill::rewrite::merging
