#include "prove/lower/grouping_blocks.h"

#include <algorithm>

#include "syntax/statement_view.h"

namespace sqldistill::prove {

using bind::Language;
using tree::Kind;
using tree::NodeId;

GroupingBlocks::GroupingBlocks(const tree::Tree& tree, NodeId routine, Language language)
    : tree_(tree), routine_(routine), language_(language) {
  for (NodeId node = routine; node < tree.end(routine); ++node)
    has_goto_ = has_goto_ || (tree.kind(node) == Kind::jump && syntax::says(tree, node, "GOTO"));
}

bool GroupingBlocks::only_groups(NodeId block) const {
  if (tree_.kind(block) != Kind::block || tree_.size(block) < 5 || tree_.value(block + 1) != "BEGIN" ||
      tree_.kind(block + 2) != Kind::statements || tree_.end(block + 2) + 1 != tree_.end(block) ||
      tree_.value(tree_.end(block) - 1) != "END" || language_ == Language::sql ||
      (has_goto_ && language_ != Language::tsql))
    return false;
  const Nodes parts = children(block + 2);
  // After a statement without a semicolon, SQL Server can take THROW for a name. BEGIN and END keep them apart.
  const auto throws = [&](NodeId node) { return node < tree_.end(routine_) && syntax::says(tree_, node, "THROW"); };
  const NodeId next = tree_.end(block);
  const bool is_unterminated = next < tree_.end(routine_) && tree_.kind(next) == Kind::missing_semicolon;
  if (throws(is_unterminated ? next + 1 : next) ||
      (throws(block + 3) && tree_.kind(tree_.parent(block)) == Kind::statements))
    return false;
  const auto needs_block = [&](NodeId part) {
    return (tree_.kind(part) == Kind::declare && language_ != Language::tsql) || tree_.kind(part) == Kind::label ||
           tree_.kind(part) == Kind::pragma;
  };
  const auto is_empty = [&](NodeId part) { return tree_.kind(part) == Kind::empty_statement; };
  return std::ranges::none_of(parts, needs_block) && !std::ranges::all_of(parts, is_empty) &&
         !syntax::says(tree_, parts.front(), "CATCH") && !syntax::says(tree_, parts.back(), "TRY");
}

bool GroupingBlocks::stands_for_its_statement(NodeId block) const {
  if (block == routine_ || !only_groups(block) || tree_.end(block + 3) != tree_.end(block + 2)) return false;
  const Kind holder = tree_.kind(tree_.parent(block));
  if (language_ == Language::mysql)
    return holder == Kind::create_routine || holder == Kind::create_trigger || holder == Kind::handler_declaration;
  return language_ == Language::tsql && (holder == Kind::if_statement || holder == Kind::else_statement ||
                                         holder == Kind::else_if_branch || holder == Kind::loop);
}

GroupingBlocks::Nodes GroupingBlocks::without_blocks(NodeId list) const {
  // The body of a T-SQL function must be a block.
  if (tree_.parent(list) == routine_ && syntax::says(tree_, routine_, "FUNCTION")) return children(list);
  Nodes statements;
  Nodes pending = children(list);
  std::ranges::reverse(pending);
  while (!pending.empty()) {
    const NodeId next = pending.back();
    pending.pop_back();
    if (only_groups(next)) {
      const Nodes inner = children(next + 2);
      pending.insert(pending.end(), inner.rbegin(), inner.rend());
    } else {
      statements.push_back(next);
    }
  }
  return statements;
}

}  // namespace sqldistill::prove
