#include "meaning/lower/lowerer.h"

#include <algorithm>

#include "meaning/names.h"

namespace sqldistill::meaning {

using tree::Kind;
using tree::NodeId;

namespace {

constexpr unsigned greatest_depth = 300;

bool is_positional(std::string_view parameter) { return parameter == "?" || parameter == "%s" || parameter == "%d"; }

}  // namespace

Lowerer::Descent::Descent(unsigned& depth) : depth_(depth) {
  if (depth_ == greatest_depth) throw OutOfBudget();
  ++depth_;
}

Lowerer::Lowerer(Context& context, const Script& script, NodeId statement, KnownTables& tables)
    : context_(context), tree_(script.tree), source_(script.source), statement_(statement), tables_(&tables) {
  context.pool.spend(tree_.size(statement) / 8);
  for (NodeId node = statement; node < tree_.end(statement); ++node) {
    if (kind(node) == Kind::parameter && is_positional(value(node))) positional_parameters_.push_back(node);
  }
}

Lowerer::Nodes Lowerer::children(NodeId node) const {
  require(node != tree::no_node);
  Nodes nodes;
  for (const NodeId child : tree_.children(node)) {
    if (kind(child) != Kind::template_ || !context_.pretence.tags_are_constants) nodes.push_back(child);
  }
  return nodes;
}

NodeId Lowerer::only_child(NodeId node) const {
  const Nodes nodes = children(node);
  require(nodes.size() == 1);
  return nodes[0];
}

std::string_view Lowerer::leaf(NodeId node, Kind wanted) const {
  require(node != tree::no_node && kind(node) == wanted && tree_.is_leaf(node) && !value(node).empty());
  return value(node);
}

bool Lowerer::is_keyword(NodeId node, std::string_view words) const {
  return kind(node) == Kind::keyword && value(node) == words;
}

/// From 1; 0 for a parameter that has a name.
std::size_t Lowerer::parameter_number(NodeId node) const {
  const auto found = std::ranges::lower_bound(positional_parameters_, node);
  return found == positional_parameters_.end() || *found != node ? 0 : found - positional_parameters_.begin() + 1;
}

Term Lowerer::verbatim(const Nodes& nodes, const std::map<NodeId, Term>& replaced) {
  std::string code;
  std::string shown;
  Terms parts;
  for (const NodeId top : nodes) {
    context_.pool.spend(tree_.size(top) / 8);
    text::Offset copied = tree_.span(top).begin;
    const auto show_up_to = [&](text::Offset end) {
      if (copied < end && end <= source_.size()) shown += source_.substr(copied, end - copied);
    };
    if (!shown.empty()) shown += ' ';
    std::vector<NodeId> ends;
    for (NodeId node = top; node < tree_.end(top);) {
      for (; !ends.empty() && ends.back() <= node; ends.pop_back()) code += ')';
      if (const auto found = replaced.find(node); found != replaced.end()) {
        code += '@';
        parts.push_back(found->second);
        show_up_to(tree_.span(node).begin);
        shown += '\0';
        copied = tree_.span(node).end;
        node = tree_.end(node);
        continue;
      }
      code.append("(").append(name_of(kind(node))).append(" ").append(std::to_string(value(node).size()));
      code.append(":").append(value(node));
      if (kind(node) == Kind::parameter) code += std::to_string(parameter_number(node));
      ends.push_back(tree_.end(node++));
    }
    code.append(ends.size(), ')');
    show_up_to(tree_.span(top).end);
  }
  const Term term = context_.make({Op::verbatim, std::move(code)}, std::move(parts));
  if (!source_.empty()) context_.source_texts.emplace(term->text, std::move(shown));
  return term;
}

Term Lowerer::verbatim_with_ctes(const Nodes& nodes, const Cte* ctes) {
  is_modelled_ = false;
  Terms needed;
  std::set<std::string> seen;
  for (const Cte* cte = ctes; cte != nullptr; cte = cte->earlier) {
    const std::string key = loose_name(cte->name);
    const auto reads_it = [&](NodeId node) {
      context_.pool.spend(tree_.size(node) / 8);
      return mentions(tree_, node, key);
    };
    if (!std::ranges::any_of(nodes, reads_it) || !seen.insert(cte->name).second) continue;
    cte->is_used = true;
    needed.push_back(context_.clause("with", {context_.word(cte->name), seal(context_, cte->relation)}));
  }
  return context_.clause("using", {verbatim(nodes), context_.set(std::move(needed))});
}

/// Like a table whose columns are unknown, but it may give other rows each time.
Relation Lowerer::opaque_relation(const Nodes& nodes, const Cte* ctes) {
  const Term text = verbatim_with_ctes(nodes, ctes);
  // It may be invalid, which spoils the statement even if nothing reads it.
  pins_.push_back(text->child(0));
  const Term table = context_.make({Op::table, "", flag::is_volatile | flag::arbitrary}, {text});
  return read_open_table(context_, table, "query " + std::to_string(text->shape));
}

void Lowerer::note_spelling(std::string_view spelling) { pins_.push_back(context_.clause(spelling)); }

}  // namespace sqldistill::meaning
