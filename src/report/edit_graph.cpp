#include "report/edit_graph.h"

#include "compare/changes/quote.h"
#include "report/dot.h"
#include "report/json_values.h"

namespace sqldistill::report {
namespace {

std::string quote_edit(const compare::Comparison& comparison, const edit::Edit& edit) {
  using compare::changes::quote;
  if (edit.op == edit::Op::remove) return quote(comparison.old_version, edit.old_node);
  const std::string before = edit.op == edit::Op::update ? quote(comparison.old_version, edit.old_node) + " to " : "";
  return before + quote(comparison.new_version, edit.new_node);
}

}  // namespace

void write_graph_dot(Output& out, const rewrite::EditGraph& graph) {
  const compare::Comparison& comparison = graph.comparison();
  const edit::Schedule schedule = edit::schedule(comparison.edits.size(), graph.dependencies());
  out << "digraph edits {\n  rankdir=RL;\n  node [shape=box];\n";
  for (const compare::Change& change : comparison.changes) {
    out << "  subgraph cluster_" << change.id << " {\n    label=\"change " << change.id << ": "
        << name_of(change.verdict) << "\";\n";
    for (const edit::EditId id : change.edits) {
      const edit::Edit& edit = comparison.edits[id];
      out << "    e" << id << " [label=\"step " << schedule.steps[id] << ": " << name_of(edit.op)
          << (schedule.is_copy[id] ? " as a copy" : "") << "\\n";
      write_dot_text(out, quote_edit(comparison, edit));
      out << "\"];\n";
    }
    out << "  }\n";
  }
  for (const edit::Dependency& dependency : graph.dependencies()) {
    out << "  e" << dependency.edit << " -> e" << dependency.on << " [label=\"" << name_of(dependency.type) << '"';
    out << (dependency.type == edit::Dependency::Type::list ? ", style=dotted];\n" : "];\n");
  }
  out << "}\n";
}

void write_graph_json(Output& out, const rewrite::EditGraph& graph) {
  const compare::Comparison& comparison = graph.comparison();
  const edit::Schedule schedule = edit::schedule(comparison.edits.size(), graph.dependencies());
  std::vector<std::uint32_t> change_of(comparison.edits.size());
  for (const compare::Change& change : comparison.changes) {
    for (const edit::EditId id : change.edits) change_of[id] = change.id;
  }
  JsonLines edits(out << "{\n  \"format\": " << json_format << ",\n  \"edits\": ", "  ");
  for (edit::EditId id = 0; id < comparison.edits.size(); ++id) {
    const edit::Edit& edit = comparison.edits[id];
    edits.next() << R"({"id": )" << id << R"(, "change": )" << change_of[id] << R"(, "op": ")" << name_of(edit.op)
                 << R"(", "text": )" << JsonString{quote_edit(comparison, edit)} << R"(, "step": )"
                 << schedule.steps[id] << R"(, "copy": )" << (schedule.is_copy[id] ? "true}" : "false}");
  }
  edits.close();
  JsonLines dependencies(out << ",\n  \"dependencies\": ", "  ");
  for (const edit::Dependency& dependency : graph.dependencies()) {
    dependencies.next() << R"({"edit": )" << dependency.edit << R"(, "on": )" << dependency.on << R"(, "type": ")"
                        << name_of(dependency.type) << "\"}";
  }
  dependencies.close();
  out << "\n}\n";
}

}  // namespace sqldistill::report
