#pragma once

#include <optional>
#include <span>
#include <vector>

#include "rewrite/plan.h"
#include "rewrite/writer.h"

namespace sqldistill::rewrite::writing {

/// What is written between two children of a node, or between one and the node's edge.
struct Joint {
  /// The tokens that do this job on each side. The white space after them belongs to the joint.
  BySide<std::optional<Tokens>> gaps{};
  /// For where no side has such a gap.
  std::string_view made_up{};
};

/// Whether the two are the same tokens, but for their case.
bool same_words(const Sheet& a, Tokens a_tokens, const Sheet& b, Tokens b_tokens);

/// One more joint than there are `children`, which are those of `node` in the order to be written.
std::vector<Joint> find_joints(const Plan& plan, const Sheets& sheets, tree::NodeId node,
                               std::span<const tree::NodeId> children, Manner manner, bool adapts);

}  // namespace sqldistill::rewrite::writing
