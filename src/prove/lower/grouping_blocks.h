#pragma once

#include <vector>

#include "bind/variables.h"

namespace sqldistill::prove {

/// The blocks of a routine that are only BEGIN, statements and END, and are no scope of anything.
class GroupingBlocks {
 public:
  using Nodes = std::vector<tree::NodeId>;

  GroupingBlocks(const tree::Tree& tree, tree::NodeId routine, bind::Language language);

  /// Whether it is such a block around one statement, where the grammar takes just one, as after T-SQL's IF.
  [[nodiscard]] bool stands_for_its_statement(tree::NodeId block) const;
  /// The statements of a list, with those of such blocks in their place.
  [[nodiscard]] Nodes without_blocks(tree::NodeId list) const;

 private:
  [[nodiscard]] bool only_groups(tree::NodeId block) const;
  [[nodiscard]] Nodes children(tree::NodeId node) const {
    return {tree_.children(node).begin(), tree_.children(node).end()};
  }

  const tree::Tree& tree_;
  tree::NodeId routine_;
  bind::Language language_;
  bool has_goto_ = false;  ///< PL/SQL cannot jump into a block.
};

}  // namespace sqldistill::prove
