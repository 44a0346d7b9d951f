#include "compare/changes/outline.h"

#include "compare/changes/quote.h"
#include "compare/changes/titles.h"

namespace sqldistill::compare::changes {
namespace {

using tree::Kind;
using tree::no_node;
using tree::NodeId;

/// A place keeps its first step and its last ones. No more are added once it is this long.
constexpr std::size_t long_place = 50;

bool is_routine(Kind kind) { return kind == Kind::create_routine || kind == Kind::routine_declaration; }

bool is_unnamed_query(const tree::Tree& tree, NodeId node) {
  return tree.kind(node) == Kind::query && tree.kind(node - 1) != Kind::directive;
}

}  // namespace

Outline::Outline(const Version& version) : version_(version), entries_(version.tree.node_count()) {
  const tree::Tree& nodes = version.tree;
  unsigned statements = 0;
  for (const NodeId child : nodes.children(tree::root)) statements += is_statement(nodes, child) ? 1 : 0;

  for (NodeId node = 1; node < nodes.node_count(); ++node) {
    Entry entry = entries_[nodes.parent(node)];
    const Kind kind = nodes.kind(node);
    if (const Topic topic = topic_headed_by(nodes, node); topic != Topic::none) entry.topic = topic;
    if (kind == Kind::query || kind == Kind::table_elements || kind == Kind::statements) entry.unit = no_node;
    if (entry.unit == no_node && is_unit(nodes, node)) entry.unit = node;
    // The name of a CTE says more than the table that its query reads.
    if (kind == Kind::with && entry.step == nodes.parent(node) && is_unnamed_query(nodes, entry.step)) {
      const Entry& outer = entries_[nodes.parent(entry.step)];
      entry.step = outer.step;
      entry.landmark = outer.landmark;
    }
    const bool is_whole_file = kind == Kind::query && nodes.parent(node) == tree::root && statements == 1;
    if (!is_whole_file && is_step(nodes, node)) {
      entry.step = node;
      if (entry.landmark == no_node || is_routine(kind)) entry.landmark = node;
    }
    entries_[node] = entry;
  }
}

std::string Outline::place(NodeId node) const {
  const NodeId landmark = entries_[node].landmark;
  if (landmark == no_node) return {};
  std::string rest;
  for (NodeId step = entries_[node].step; step != landmark; step = entries_[tree().parent(step)].step) {
    const bool is_long = rest.size() >= long_place;
    rest.insert(0, is_long ? std::string(ellipsis) : step_title(version_, step)).insert(0, step_separator);
    if (is_long) break;
  }
  return step_title(version_, landmark) + rest;
}

}  // namespace sqldistill::compare::changes
