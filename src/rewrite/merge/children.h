#pragma once

#include <vector>

#include "rewrite/merge/stage.h"

namespace sqldistill::rewrite::merging {

/// A subtree of the result. Its origin names nodes of the stage.
struct Item {
  Origin origin;
  /// It is taken as it stands, from ours if that has it. Else its children are merged in turn.
  bool is_whole = false;
};

struct Children {
  std::vector<Item> items{};
  bool is_disputed = false;
};

/// Where the sides are at odds, those of `favoured` stand.
Children merge_children(const Stage& stage, const Origin& parent, Side favoured);

/// A subtree as one side has it.
Item whole_item(const Stage& stage, Side side, tree::NodeId node);

}  // namespace sqldistill::rewrite::merging
