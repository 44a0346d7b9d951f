#include "report/outline.h"

#include "report/tree_walk.h"
#include "text/escape.h"

namespace sqldistill::report {
namespace {

void write_value_and_position(Output& out, const compare::Version& version, tree::NodeId node) {
  const std::string_view value = version.tree.value(node);
  if (!value.empty()) out << ' ' << text::escape_for_terminal(value);
  const text::Position at = version.source.position(version.tree.span(node).begin);
  out << " [" << at.line << ':' << at.column << ']';
}

}  // namespace

void write_tree_text(Output& out, const compare::Version& version) {
  const auto enter = [&](tree::NodeId node, unsigned depth) {
    out << indentation(depth);
    if (depth > deepest_indentation) out << "(depth " << depth << ") ";
    out << name_of(version.tree.kind(node));
    write_value_and_position(out, version, node);
    out << '\n';
  };
  walk(version.tree, enter, [](tree::NodeId /*node*/, unsigned /*depth*/) {});
}

void write_all_nodes(Output& out, const compare::Comparison& comparison) {
  constexpr std::string_view op_column = "       ";
  const compare::Version& old_version = comparison.old_version;
  const compare::Version& new_version = comparison.new_version;
  for (const edit::Edit& edit : edit::list_all_nodes(old_version.tree, new_version.tree, comparison.mapping)) {
    const bool has_old = edit.old_node != tree::no_node;
    const bool has_new = edit.new_node != tree::no_node;
    out << name_of(edit.op) << op_column.substr(name_of(edit.op).size())
        << name_of(has_old ? old_version.tree.kind(edit.old_node) : new_version.tree.kind(edit.new_node));
    if (has_old) write_value_and_position(out, old_version, edit.old_node);
    if (has_old && has_new) out << " ->";
    if (has_new) write_value_and_position(out, new_version, edit.new_node);
    out << '\n';
  }
}

}  // namespace sqldistill::report
