#include "prove/lower/statement_text.h"

#include <set>

#include "bind/parameters.h"
#include "prove/lower/option_order.h"
#include "prove/lower/plain_form.h"
#include "text/ascii.h"

namespace sqldistill::prove {
namespace {

using tree::Kind;
using tree::NodeId;

bool is_positional(std::string_view parameter) { return parameter == "?" || parameter == "%s" || parameter == "%d"; }

/// Whether the engine may number it by where it first appears, whatever number it shows.
bool is_numbered_by_appearance(const Context& context, std::string_view parameter) {
  if (!text::is_digit(parameter.back())) return false;
  if (parameter.starts_with(':') && context.has(Trait::binds_by_appearance)) return true;
  // To SQLite, $1 and :1 are names, and only ?1 has a number.
  return context.dialect.is_in(sql::in::sqlite | sql::in::generic) && !parameter.starts_with('?') &&
         parameter.find_first_not_of("0123456789", 1) == std::string_view::npos;
}

/// With their names. It includes each `@x` that sqlc would take for a parameter.
std::vector<std::pair<NodeId, std::string>> parameters_in(const sql::Dialect& dialect, const tree::Tree& tree,
                                                          NodeId statement) {
  const bool takes_at_signs = dialect.is_in(sql::in::postgres | sql::in::sqlite | sql::in::generic);
  std::vector<std::pair<NodeId, std::string>> parameters;
  for (NodeId node = statement; node < tree.end(statement); ++node) {
    const Kind kind = tree.kind(node);
    if (kind == Kind::call) {
      std::string name = bind::sqlc_parameter(dialect, tree, node);
      if (!name.empty()) parameters.emplace_back(node, std::move(name));
    } else if (kind == Kind::parameter
                   ? !tree.value(node).empty()
                   : kind == Kind::variable && takes_at_signs && tree.value(node).starts_with('@')) {
      parameters.emplace_back(node, tree.value(node));
    }
  }
  return parameters;
}

}  // namespace

StatementText::StatementText(Context& context, const Script& script, NodeId statement)
    : context_(context), tree_(script.tree), source_(script.source), statement_(statement) {
  context.pool.spend(tree_.size(statement) / 8);
  number_parameters();
}

/// Whether a comment such as sqlc's `-- name:` stands before it.
bool StatementText::is_named_query() const {
  for (NodeId node = statement_ - 1; node != tree::root && tree_.kind(node) == Kind::directive; --node) {
    if (tree_.value(node).find("name:") != std::string_view::npos) return true;
  }
  return false;
}

void StatementText::number_parameters() {
  const std::vector<std::pair<NodeId, std::string>> parameters = parameters_in(context_.dialect, tree_, statement_);
  bool by_position = false;
  bool is_for_sqlc = false;
  for (const auto& [node, name] : parameters) {
    const Kind kind = tree_.kind(node);
    is_for_sqlc = is_for_sqlc || kind == Kind::call || (kind == Kind::variable && is_named_query());
    // One such parameter takes its number from all the others before it.
    if (kind == Kind::parameter)
      by_position = by_position || is_positional(name) || is_numbered_by_appearance(context_, name);
  }
  std::set<std::string_view> seen;
  for (const auto& [node, name] : parameters) {
    if (!is_for_sqlc && tree_.kind(node) == Kind::variable) continue;
    const bool is_first = seen.insert(name).second;
    if (is_first && is_for_sqlc) first_sqlc_uses_.emplace(node, name);
    if (by_position || (is_first && is_for_sqlc)) {
      // sqlc lists the arguments of the code that it generates in this order.
      parameter_numbers_.emplace(node, parameter_numbers_.size() + 1);
    } else if (is_first && context_.has(Trait::untyped_literals)) {
      // Its first use decides its type.
      parameter_numbers_.emplace(node, 1);
    }
  }
}

std::size_t StatementText::parameter_number(NodeId node) const {
  const auto found = parameter_numbers_.find(node);
  return found == parameter_numbers_.end() ? 0 : found->second;
}

NodeId StatementText::add_node(std::string& code, NodeId node, const std::map<NodeId, NodeId>& read_as) const {
  const auto other = read_as.find(node);
  const NodeId meant = other == read_as.end() ? node : other->second;
  open_node(code, tree_.kind(meant), tree_.value(meant));
  if (tree_.kind(meant) == Kind::parameter || first_sqlc_uses_.contains(meant))
    code += std::to_string(parameter_number(meant));
  return meant == node ? node + 1 : tree_.end(node);
}

Term StatementText::verbatim(const Nodes& nodes, const std::map<NodeId, Term>& replaced,
                             const std::map<NodeId, NodeId>& read_as) {
  std::string code;
  std::string shown;
  Terms parts;
  for (const NodeId top : nodes) {
    context_.pool.spend(tree_.size(top) / 8);
    // About what a node's head takes. A long routine would be copied again at each doubling.
    constexpr std::size_t head_size = 20;
    if (nodes.size() == 1) code.reserve(head_size * tree_.size(top) + tree_.span(top).size());
    text::Offset copied = tree_.span(top).begin;
    const auto show_up_to = [&](text::Offset end) {
      if (copied < end && end <= source_.size()) shown += source_.substr(copied, end - copied);
    };
    if (!shown.empty()) shown += ' ';
    std::vector<NodeId> ends;
    auto found = replaced.lower_bound(top);
    for (NodeId node = top; node < tree_.end(top);) {
      for (; !ends.empty() && ends.back() <= node; ends.pop_back()) code += ')';
      if (found != replaced.end() && found->first == node) {
        code += '@';
        parts.push_back(found->second);
        show_up_to(tree_.span(node).begin);
        shown += '\0';
        copied = tree_.span(node).end;
        node = tree_.end(node);
        found = replaced.lower_bound(node);
        continue;
      }
      ends.push_back(tree_.end(node));
      node = add_node(code, node, read_as);
    }
    code.append(ends.size(), ')');
    show_up_to(tree_.span(top).end);
  }
  const Term term = context_.make({Op::verbatim, std::move(code)}, std::move(parts));
  if (!source_.empty()) context_.source_texts.emplace(term->text, std::move(shown));
  return term;
}

Term StatementText::definition(const std::map<NodeId, Term>& replaced) {
  // The options of a table are leaves.
  std::map<NodeId, NodeId> read_as;
  NodeId written = statement_ + 1;
  for (const NodeId sorted : with_sorted_options(context_.dialect, tree_, statement_)) {
    if (sorted != written) read_as.emplace(written, sorted);
    written = tree_.end(written);
  }
  if (!read_as.empty()) context_.fired(Rule::definition_spelling);
  return verbatim({statement_}, replaced, read_as);
}

Term StatementText::plain(const Nodes& nodes, std::span<const bind::NameUse> uses) {
  std::string code = plain_form(context_, tree_, uses, nodes);
  const auto first = parameter_numbers_.lower_bound(nodes.front());
  for (auto at = first; at != parameter_numbers_.lower_bound(tree_.end(nodes.back())); ++at) {
    code += ' ' + std::to_string(at->second);
    if (const auto use = first_sqlc_uses_.find(at->first); use != first_sqlc_uses_.end()) code += use->second;
  }
  const Term term = context_.make({Op::verbatim, std::move(code)});
  if (!source_.empty()) {
    context_.source_texts.emplace(
        term->text, text::Span{tree_.span(nodes.front()).begin, tree_.span(nodes.back()).end}.in(source_));
  }
  return term;
}

}  // namespace sqldistill::prove
