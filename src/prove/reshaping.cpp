#include "prove/reshaping.h"

#include <algorithm>
#include <array>
#include <utility>

#include "prove/additions.h"
#include "prove/stored_queries.h"
#include "syntax/annotations.h"
#include "syntax/names.h"

namespace sqldistill::prove {
namespace {

using syntax::Action;
using syntax::ObjectKind;
using syntax::StatementView;
using tree::Kind;
using tree::no_node;
using tree::NodeId;

/// Whether it keeps code that this comparison cannot follow, also where a block or dynamic SQL defines that code.
bool hides_stored_code(const StatementView& statement) {
  if (statement.stores_code()) return !statement.is_about_relation();
  // MySQL prepares a statement from the text in a variable.
  if (statement.action() == Action::set) return syntax::mentions(statement.tree(), statement.node(), "select");
  if (statement.action() != Action::run_code && statement.action() != Action::unknown) return false;
  constexpr std::array signs{"view", "procedure", "function", "trigger", "cursor"};
  return std::ranges::any_of(
      signs, [&](const char* word) { return syntax::mentions(statement.tree(), statement.node(), word); });
}

/// In PostgreSQL a table is also the type of its rows, and a value of that type lists all its columns.
bool uses_row_type(const StatementView& statement, const std::set<std::string>& tables) {
  const tree::Tree& tree = statement.tree();
  for (NodeId node = statement.node(); node < tree.end(statement.node()); ++node) {
    if (tree.kind(node) == Kind::type_name && tables.contains(syntax::table_key(tree.value(node)))) return true;
  }
  return false;
}

/// The tables of a MySQL MERGE table must all have its columns.
bool merges_tables(const StatementView& statement) {
  return statement.is(Action::create, ObjectKind::table) && statement.says("UNION");
}

/// ADD PRIMARY KEY (a), UNIQUE (a) or FOREIGN KEY (a), with which a dump follows a table.
bool only_adds_keys(const StatementView& statement) {
  const tree::Tree& tree = statement.tree();
  if (tree.kind(statement.node()) != Kind::alter_table) return false;
  return std::ranges::all_of(tree.children(statement.node()), [&](NodeId part) {
    if (tree.kind(part) == Kind::keyword || part == statement.name_node()) return true;
    const NodeId key = tree.kind(part) == Kind::add_constraint ? tree.child(part, Kind::table_constraint) : no_node;
    return key != no_node && (syntax::says(tree, key, "KEY") || syntax::says(tree, key, "UNIQUE"));
  });
}

/// Whether it depends only on the columns that it names.
bool ignores_other_columns(const StatementView& statement) {
  if (statement.leaves_tables_alone()) return true;
  if (syntax::find_tag(statement.tree(), statement.node()) != no_node) return false;
  return only_adds_keys(statement) || syntax::read_annotation(statement) ||
         (statement.tree().kind(statement.node()) == Kind::alter_object && statement.says("SEQUENCE") &&
          statement.says("OWNED"));
}

}  // namespace

void Reshaping::add_column(std::string_view name) { new_columns_.insert(syntax::loose_name(name)); }

/// Such a statement failed in the old script, or takes whole rows.
bool Reshaping::names_new_column() const {
  const StatementView statement = new_.view();
  const auto is_new = [&](const std::string& column) { return new_columns_.contains(column); };
  if (const auto annotation = syntax::read_annotation(statement))
    return std::ranges::any_of(annotation->columns, is_new);
  const tree::Tree& tree = new_.tree;
  const bool may_take_rows = statement.object() == ObjectKind::index;
  for (NodeId node = statement.node(); node < tree.end(statement.node()); ++node) {
    const Kind kind = tree.kind(node);
    if (kind == Kind::star) return true;
    const bool may_be_column =
        kind == Kind::word && (tree.parent(node) != statement.node() || tree.value(node - 1) == ".");
    if (kind != Kind::column && kind != Kind::column_name && !may_be_column) continue;
    const std::string name = syntax::table_key(tree.value(node));
    if (is_new(name) || (may_take_rows && kind == Kind::column && reshaped_.contains(name))) return true;
  }
  return false;
}

/// PostgreSQL replaces a view only by one that starts with all its columns.
bool Reshaping::replaces_reshaped_view() const {
  const StatementView statement = new_.view();
  const bool may_be_postgres = context_.has(Trait::views_grow_at_the_end) || context_.dialect.is_in(sql::in::generic);
  return may_be_postgres && statement.replaces() && reshaped_.contains(syntax::table_key(statement.name()));
}

bool Reshaping::reads_any(const std::set<std::string>& keys) {
  if (keys.empty() || (ignores_other_columns(new_.view()) && !names_new_column())) return false;
  // Dropping a table or adding to it does not depend on its other columns.
  const std::vector<std::string> columns = columns_added_by(context_, new_.tree, new_.node());
  const auto is_taken = [&](const std::string& column) { return new_columns_.contains(syntax::loose_name(column)); };
  if (new_.view().action() == Action::drop || (!columns.empty() && std::ranges::none_of(columns, is_taken)))
    return false;
  context_.pool.spend(keys.size() * (1 + new_.tree.size(new_.node()) / 8));
  return syntax::find_tag(new_.tree, new_.node()) != no_node || std::ranges::any_of(keys, [&](const std::string& key) {
           return syntax::mentions(new_.tree, new_.node(), key);
         });
}

bool Reshaping::cannot_follow() const {
  const StatementView statement = new_.view();
  return replaces_reshaped_view() || uses_row_type(statement, reshaped_) || merges_tables(statement) ||
         (statement.has_parent_table() && declares_inherited_column(statement));
}

/// A child's column merges with a new one of its parent, or clashes with it.
bool Reshaping::declares_inherited_column(const StatementView& child) const {
  const tree::Tree& tree = child.tree();
  for (NodeId node = child.node(); node < tree.end(child.node()); ++node) {
    if (tree.kind(node) == Kind::column_name && new_columns_.contains(syntax::loose_name(tree.value(node))))
      return true;
  }
  return false;
}

bool Reshaping::knows_reshaped_tables() {
  for (ScriptCursor* side : {&old_, &new_}) {
    for (NodeId node = side->node(); node < side->tree.end(side->node()); ++node) {
      const std::string_view name = side->tree.value(node);
      const bool is_reshaped = side->tree.kind(node) == Kind::table_name && reshaped_.contains(syntax::table_key(name));
      if (is_reshaped && side->tables.find(name) == nullptr) return false;
    }
  }
  return true;
}

bool Reshaping::reshape(const std::string& table, bool follows_readers) {
  reshaped_.insert(table);
  std::vector<std::string> reached{table};
  // A view may be defined before the one that it reads, so one pass is not always enough.
  for (std::size_t searched = 0; searched < reached.size() && follows_readers;) {
    const std::size_t first = std::exchange(searched, reached.size());
    for (std::size_t at = 0; at + 1 < new_.at; ++at) {
      if (!follow_reshaping(new_.view(at), first, reached)) return false;
    }
  }
  return true;
}

/// Adds what the statement defines to `reached`, if it names one of those from `first` on. False if it may be upset.
bool Reshaping::follow_reshaping(const StatementView& earlier, std::size_t first, std::vector<std::string>& reached) {
  context_.pool.spend(1 + new_.tree.size(earlier.node()) / 64);
  const bool is_opaque = hides_stored_code(earlier) || earlier.links_tables() || merges_tables(earlier) ||
                         (earlier.is_definition() && uses_row_type(earlier, reshaped_));
  if (!is_opaque && !earlier.stores_code() && !earlier.has_parent_table()) return true;
  const auto keys = std::span(reached).subspan(first);
  context_.pool.spend(keys.size() * (1 + new_.tree.size(earlier.node()) / 8));
  if (std::ranges::none_of(keys,
                           [&](const std::string& key) { return syntax::mentions(new_.tree, earlier.node(), key); }))
    return true;
  if (is_opaque) return false;
  const bool is_upset = earlier.has_parent_table()
                            ? declares_inherited_column(earlier)
                            : is_upset_by_columns(context_.dialect, earlier, {keys.begin(), keys.end()}, new_columns_);
  if (is_upset) return false;
  const std::string key = syntax::table_key(earlier.name());
  if (std::ranges::find(reached, key) != reached.end()) return true;
  reached.push_back(key);
  reshaped_.insert(key);
  for (ScriptCursor* side : {&old_, &new_}) side->tables.forget(key);
  return true;
}

}  // namespace sqldistill::prove
