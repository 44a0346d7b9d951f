#include "prove/definition_facts.h"

#include <algorithm>

#include "catalog/functions.h"
#include "catalog/types.h"
#include "syntax/names.h"
#include "text/ascii.h"

namespace sqldistill::prove::facts {
namespace {

using syntax::StatementView;
using tree::Kind;
using tree::NodeId;

/// Whether working this out may run code of the user's, or draw from a sequence.
bool may_have_effect(const sql::Dialect& dialect, const tree::Tree& tree, NodeId node) {
  const Kind kind = tree.kind(node);
  if (kind == Kind::column) return text::is_one_of(syntax::table_key(tree.value(node)), {"nextval", "currval"});
  if (kind != Kind::function_name) return kind == Kind::next_value || kind == Kind::variable;
  using enum catalog::FunctionClass;
  const auto found = catalog::find_function(dialect, syntax::loose_name(tree.value(node))).function_class;
  return found != scalar && found != coalescing && found != choosing;
}

}  // namespace

bool has_kind(const StatementView& statement, Kind kind) {
  return has_node(statement, [&](NodeId node) { return statement.tree().kind(node) == kind; });
}

bool is_defined_type(const sql::Dialect& dialect, const tree::Tree& tree, NodeId node) {
  if (tree.kind(node) != Kind::type_name || dialect.is_in(sql::in::mysql | sql::in::sqlite)) return false;
  const std::string name = syntax::loose_name(tree.value(node));
  return !catalog::is_plain_type(dialect, name) && !text::is_one_of(name, {"serial", "bigserial", "smallserial"});
}

bool computes_freely(const sql::Dialect& dialect, const StatementView& statement) {
  return !has_node(statement, [&](NodeId node) {
    return may_have_effect(dialect, statement.tree(), node) || is_defined_type(dialect, statement.tree(), node);
  });
}

bool runs_code_at_once(const sql::Dialect& dialect, const StatementView& table) {
  const tree::Tree& tree = table.tree();
  for (NodeId node = table.node(); node < tree.end(table.node()); ++node) {
    if (tree.kind(node) == Kind::default_ || tree.kind(node) == Kind::check)
      node = tree.end(node) - 1;
    else if (may_have_effect(dialect, tree, node))
      return true;
  }
  return false;
}

bool has_outside_part(const StatementView& table) {
  const tree::Tree& tree = table.tree();
  return has_node(table, [&](NodeId node) {
    return (tree.kind(node) == Kind::word || tree.kind(node) == Kind::keyword) &&
           text::is_one_of(tree.value(node), {"LOCATION", "PATH", "CLONE", "COPY", "SYSTEM_VERSIONING", "LEDGER",
                                              "SEQUENCE", "UNION", "CONNECTION", "STORE"});
  });
}

std::string columns_in(const StatementView& index) {
  std::string names = " ";
  for (NodeId node = index.node(); node < index.tree().end(index.node()); ++node) {
    if (index.tree().kind(node) == Kind::column) names += syntax::table_key(index.tree().value(node)) + ' ';
  }
  return names;
}

bool reads_by_pattern(const sql::Dialect& dialect, const StatementView& statement) {
  const tree::Tree& tree = statement.tree();
  return has_node(statement, [&](NodeId node) {
    const std::string_view name = tree.value(node);
    if (tree.kind(node) != Kind::function_name)
      return tree.kind(node) == Kind::table_name && name.find('*') != std::string_view::npos;
    return text::is_one_of(name, {"merge"}) ||
           catalog::find_function(dialect, syntax::loose_name(name)).function_class ==
               catalog::FunctionClass::reflective;
  });
}

bool has_actions(const tree::Tree& tree, NodeId reference) {
  return syntax::mentions(tree, reference, "delete") || syntax::mentions(tree, reference, "update");
}

}  // namespace sqldistill::prove::facts
