// CREATE TABLE, CREATE VIEW and CREATE INDEX.

#include <algorithm>

#include "bind/binder.h"
#include "catalog/table_reader.h"
#include "syntax/names.h"

namespace sqldistill::bind {
namespace {

void bind_stored_query(Binder& binder, NodeId node, NodeId query) {
  const tree::Tree& tree = binder.tree;
  binder.expect(tree.end(query) == tree.end(node), node);
  for (const NodeId part : binder.children(node)) {
    // A view with SCHEMABINDING may hold no star, among other things.
    const bool is_recursive =
        tree.kind(part) == Kind::keyword && tree.value(part).find("RECURSIVE") != std::string_view::npos;
    binder.expect(!is_recursive && tree.value(part) != "SCHEMABINDING", part);
  }
  const Relation* result = bind_query(binder, query, {});
  const NodeId names = tree.child(node, Kind::table_elements);
  const auto is_bare = [&](NodeId element) {
    return tree.kind(element) == Kind::column_definition && tree.size(element) == 2;
  };
  const bool has_bare_names =
      names != no_node && !plan::has_star(result->fields) && std::ranges::all_of(tree.children(names), is_bare);
  binder.plan.result = has_bare_names ? derive(binder, node, result, names) : result;
}

/// Binds the columns that a constraint or an index lists.
void bind_listed_columns(Binder& binder, NodeId owner, Scope& scope) {
  plan::Findings ignored;
  const Binder::Recording recording(binder, ignored);
  for (const NodeId part : binder.tree.children(owner)) {
    const Kind kind = binder.kind(part);
    if (kind == Kind::index_columns || kind == Kind::where) bind_unknown(binder, part, scope);
    for (const NodeId name : kind == Kind::column_list ? binder.children(part) : Nodes{}) {
      if (binder.is_leaf(name, Kind::column_name)) bind_name_in(binder, scope.visible, name);
    }
  }
}

void bind_checks(Binder& binder, NodeId element, Scope& scope, plan::TableDefinition& table) {
  for (const NodeId check : binder.tree.children(element)) {
    if (binder.kind(check) != Kind::check) continue;
    const Nodes condition = binder.tree.size(check) > 1 ? binder.children(check + 1) : Nodes{};
    const bool is_plain = condition.size() == 3 && binder.tree.end(check + 1) == binder.tree.end(check);
    table.checks[check] = is_plain ? bind_expression(binder, condition[1], scope) : bind_unknown(binder, check, scope);
    if (binder.kind(element) != Kind::column_definition) continue;
    // Most engines let a column's check read only that column.
    for (NodeId node = check; node < binder.tree.end(check); ++node)
      binder.expect(binder.kind(node) != Kind::column || binder.value(node) == binder.value(element + 1), node);
  }
}

/// It tells which casts in a check are implicit.
plan::Properties declared_type(Binder& binder, NodeId column) {
  const NodeId type = binder.tree.child(column, Kind::type);
  if (type == no_node || !binder.dialect.is_in(sql::in::postgres)) return {};
  return {.type = binder.keep(catalog::spell_type(binder.tree, type))};
}

void bind_table_definition(Binder& binder, NodeId node) {
  const NodeId elements = binder.tree.child(node, Kind::table_elements);
  if (!binder.expect(elements != no_node, node)) return;
  plan::TableDefinition table;
  bool is_open =
      syntax::find_tag(binder.tree, elements) != no_node ||
      std::ranges::any_of(binder.tree.children(node), [&](NodeId part) { return binder.value(part) == "INHERITS"; });
  for (const NodeId element : binder.children(elements)) {
    if (binder.kind(element) == Kind::column_definition && !binder.tree.is_leaf(element)) {
      table.columns.push_back(
          binder.add_field(binder.value(element + 1), Naming::column, declared_type(binder, element), element));
    } else if (!binder.expect(binder.kind(element) == Kind::table_constraint, element)) {
      is_open = true;
    }
  }
  if (is_open && !binder.options.claims_only_the_certain) table.columns.push_back(binder.add_star());
  Scope scope;
  scope.visible.append(table.columns);
  for (const NodeId element : binder.tree.children(elements)) {
    bind_checks(binder, element, scope, table);
    if (binder.kind(element) == Kind::table_constraint) bind_listed_columns(binder, element, scope);
  }
  binder.plan.table = std::move(table);
}

void bind_index(Binder& binder, NodeId node) {
  binder.note_obstacle(node);
  NodeId name = no_node;
  for (const NodeId part : binder.tree.children(node)) {
    if (binder.is_leaf(part, Kind::table_name) && binder.value(part - 1).starts_with("ON")) name = part;
  }
  if (name == no_node) return;
  Scope scope;
  scope.visible.append(bind_named_table(binder, name, nullptr)->fields);
  bind_listed_columns(binder, node, scope);
}

}  // namespace

void bind_definition(Binder& binder, NodeId node) {
  if (binder.kind(node) == Kind::create_index) return bind_index(binder, node);
  const NodeId query = binder.tree.child(node, Kind::query);
  if (query != no_node) return bind_stored_query(binder, node, query);
  if (binder.expect(binder.kind(node) == Kind::create_table, node)) bind_table_definition(binder, node);
}

}  // namespace sqldistill::bind
