#include "compare/change.h"

#include "compare/comparison.h"

namespace sqldistill::compare {

std::vector<Change> group_changes(const Comparison& comparison) {
  std::vector<Change> changes;
  for (std::uint32_t index = 0; index < comparison.edits.size(); ++index) {
    const edit::Edit& edit = comparison.edits[index];
    const bool is_removal = edit.op == edit::Op::remove;
    const Version& version = is_removal ? comparison.old_version : comparison.new_version;
    const tree::NodeId node = is_removal ? edit.old_node : edit.new_node;
    const std::string op(name_of(edit.op));
    changes.push_back({.id = index + 1,
                       .verdict = comparison.verdict,
                       .kind = op,
                       .where = "line " + std::to_string(version.source.line_of(version.tree.span(node).begin)),
                       .summary = op + ' ' + std::string(name_of(version.tree.kind(node))),
                       .edits = {index}});
  }
  return changes;
}

}  // namespace sqldistill::compare
