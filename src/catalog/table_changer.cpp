#include "catalog/table_changer.h"

#include <algorithm>

#include "catalog/collations.h"
#include "syntax/names.h"
#include "syntax/statement_view.h"

namespace sqldistill::catalog {

using tree::Kind;
using tree::no_node;
using tree::NodeId;

bool TableChanger::apply(NodeId action) {
  switch (tree_.kind(action)) {
    case Kind::alter_column: return alter_column(action);
    case Kind::drop_column: return drop_column(action);
    case Kind::rename: return rename(action);
    case Kind::drop_constraint: drop_constraint(action); return true;
    default: return false;
  }
}

Column* TableChanger::column_named_by(NodeId name) {
  if (name == no_node) return nullptr;
  const auto is_it = [&](const Column& column) {
    return syntax::loose_name(column.name) == syntax::loose_name(tree_.value(name));
  };
  const auto found = std::ranges::find_if(table_.columns, is_it);
  return std::ranges::count_if(table_.columns, is_it) == 1 ? &*found : nullptr;
}

bool TableChanger::alter_column(NodeId action) {
  if (const NodeId definition = tree_.child(action, Kind::column_definition); definition != no_node)
    return dialect_.is_in(sql::in::mysql) && redefine_column(action, definition);
  const NodeId change = tree_.child(action, Kind::column_change);
  Column* column = change == no_node ? nullptr : column_named_by(tree_.child(change, Kind::column_name));
  if (column == nullptr) return false;
  if (tree_.child(change, Kind::type) != no_node) {
    column->type = column_type(tree_, change, table_.default_collation);
    column->not_null = column->not_null && dialect_.is_in(sql::in::postgres);
    table_.is_reshaped = breaks_references_ = true;
  } else if (tree_.child(change, Kind::not_null) != no_node) {
    column->not_null = false;
  } else {
    return says(change, "DEFAULT") || says(change, "IDENTITY") || says(change, "EXPRESSION");
  }
  return true;
}

/// MySQL's MODIFY and CHANGE. The keys of the column stay.
bool TableChanger::redefine_column(NodeId action, NodeId definition) {
  const NodeId old_name = tree_.child(action, Kind::column_name);
  Column* column = column_named_by(old_name == no_node ? tree_.child(definition, Kind::column_name) : old_name);
  if (column == nullptr) return false;
  Table alone{.default_collation = table_.default_collation};
  add_elements(alone, action);
  if (alone.columns.size() != 1) return false;
  *column = alone.columns[0];
  column->not_null = column->not_null && table_.enforces_constraints;
  const auto moves_it = [&](NodeId part) { return tree_.kind(part) == Kind::column_option && says(part, "FIRST"); };
  table_.has_all_columns =
      table_.has_all_columns && alone.has_all_columns && std::ranges::none_of(tree_.children(definition), moves_it);
  table_.has_generated_columns = table_.has_generated_columns || alone.has_generated_columns;
  table_.is_reshaped = breaks_references_ = true;
  return true;
}

bool TableChanger::drop_column(NodeId action) {
  if (table_.has_generated_columns && says(action, "CASCADE")) return false;
  for (const NodeId name : tree_.children(action)) {
    if (tree_.kind(name) == Kind::keyword || tree_.kind(name) == Kind::if_exists) continue;
    const Column* column = tree_.kind(name) == Kind::column_name ? column_named_by(name) : nullptr;
    const auto is_like_it = [&](const Column& other) {
      return syntax::loose_name(other.name) == syntax::loose_name(tree_.value(name));
    };
    if (column != nullptr) {
      erase_column(static_cast<std::size_t>(column - table_.columns.data()));
    } else if (tree_.child(action, Kind::if_exists) == no_node || std::ranges::any_of(table_.columns, is_like_it)) {
      return false;
    }
  }
  return true;
}

void TableChanger::erase_column(std::size_t index) {
  const auto has_it = [&](const auto& key) { return std::ranges::count(key.columns, index) > 0; };
  const auto renumber = [&](auto& key) {
    for (std::size_t& at : key.columns) at -= static_cast<std::size_t>(at > index);
  };
  if (table_.has_wide_keys) table_.keys.clear();
  if (std::erase_if(table_.keys, has_it) > 0 || table_.keys.empty()) breaks_references_ = true;
  std::erase_if(table_.foreign_keys, has_it);
  std::ranges::for_each(table_.keys, renumber);
  std::ranges::for_each(table_.foreign_keys, renumber);
  table_.columns.erase(table_.columns.begin() + static_cast<std::ptrdiff_t>(index));
  table_.is_reshaped = true;
}

bool TableChanger::rename(NodeId action) {
  const NodeId old_name = tree_.child(action, Kind::table_name);
  const NodeId new_name = tree_.end(action) - 1;
  if (old_name == no_node || tree_.kind(new_name) != Kind::table_name) return false;
  table_.is_reshaped = true;
  if (says(action, "CONSTRAINT") || says(action, "INDEX") || says(action, "KEY")) {
    table_.is_check.erase(syntax::loose_name(tree_.value(old_name)));
    table_.is_check[syntax::loose_name(tree_.value(new_name))] = false;
    return true;
  }
  Column* column = column_named_by(old_name);
  if (column == nullptr) return false;
  // The tree spells it as the name of a table, whose case MySQL heeds.
  column->name = dialect_.is_in(sql::in::mysql) ? syntax::loose_name(tree_.value(new_name)) : tree_.value(new_name);
  breaks_references_ = true;
  return true;
}

void TableChanger::drop_constraint(NodeId action) {
  const NodeId node = tree_.child(action, Kind::name);
  const std::string name = node == no_node ? "" : syntax::loose_name(tree_.value(node));
  table_.is_reshaped = true;
  // A name that the server made up says what it names.
  const auto given = table_.is_check.extract(name);
  const bool is_implied = !given && dialect_.is_in(sql::in::postgres);
  const bool is_check = given ? given.mapped() : is_implied && name.ends_with("_check");
  if (says(action, "CHECK") || (is_check && says(action, "CONSTRAINT"))) return;
  table_.foreign_keys.clear();
  if (says(action, "FOREIGN") || (is_implied && name.ends_with("_fkey"))) return;
  table_.keys.clear();
  breaks_references_ = true;
  // Some engines keep NOT NULL as a constraint with a name.
  const bool is_key = dialect_.is_in(sql::in::mysql) || (is_implied && name.ends_with("key"));
  if (!is_key) drop_constraints(table_);
}

void note_constraints(const tree::Tree& tree, NodeId owner, Table& table) {
  table.has_wide_keys = table.has_wide_keys || syntax::mentions(tree, owner, "include");
  for (NodeId node = owner + 1; node + 1 < tree.end(owner); ++node) {
    const Kind parent = tree.kind(tree.parent(node));
    if (tree.kind(node) != Kind::name || (parent != Kind::table_constraint && parent != Kind::constraint_name))
      continue;
    table.is_check[syntax::loose_name(tree.value(node))] = tree.kind(node + 1) == Kind::check;
  }
}

}  // namespace sqldistill::catalog
