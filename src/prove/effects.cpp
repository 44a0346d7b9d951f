#include "prove/effects.h"

#include <algorithm>

#include "catalog/functions.h"
#include "prove/definition_facts.h"
#include "syntax/names.h"
#include "syntax/settings.h"
#include "text/ascii.h"

namespace sqldistill::prove {
namespace effects {
namespace {

// A relation that the script did not create may be a view, a child or a partition of any other.
constexpr const char* any_columns = "columns of any relation";
constexpr const char* any_keys = "keys of any table";
/// A function may return the rows of any view.
constexpr const char* row_types = "row types of views";
/// A sequence that belongs to a table must have the same owner.
constexpr const char* owners = "owners of tables";
constexpr const char* partition_indexes = "indexes of partitions";

}  // namespace
}  // namespace effects

std::optional<Footprint> Effects::read(const syntax::StatementView& statement) {
  footprint_ = {};
  if (!add_effects(statement)) {
    note_unknown(statement);
    return std::nullopt;
  }
  footprint_.read_names(statement);
  return std::move(footprint_);
}

bool Effects::add_effects(const syntax::StatementView& statement) {
  using tree::Kind;
  const tree::Tree& tree = statement.tree();
  if (syntax::find_tag(tree, statement.node()) != tree::no_node || facts::has_kind(statement, Kind::unparsed) ||
      statement.is_temporary() || !syntax::settings_in(tree, statement.node()).empty())
    return false;
  if (const auto annotation = syntax::read_annotation(statement)) return add_annotation(*annotation);
  switch (tree.kind(statement.node())) {
    case Kind::create_table: return add_table(statement);
    case Kind::alter_table: return add_change(statement);
    case Kind::create_index: return add_index(statement);
    case Kind::create_view:
    case Kind::create_routine:
    case Kind::create_type: return add_stored_code(statement);
    case Kind::create_trigger: return add_trigger(statement);
    case Kind::create_object: return add_sequence(statement);
    case Kind::insert: return add_rows(statement);
    default: return false;
  }
}

void Effects::note_unknown(const syntax::StatementView& statement) {
  using enum syntax::Action;
  const syntax::Action action = statement.action();
  if (action == none || action == begin || action == commit || action == annotate) return;
  own_tables_.clear();
  passive_tables_.clear();
  if (action == change_rows || action == query) return;
  // What depended on a dropped object waits for the next one of that name.
  for (std::string& key : statement.named_keys()) relied_on_.insert(std::move(key));
}

bool Effects::is_own(std::string_view table) const {
  const auto found = own_tables_.find(syntax::table_key(table));
  return found != own_tables_.end() && found->second == table;
}

bool Effects::add_creation(std::string_view name, bool replaces) {
  const std::string key = syntax::table_key(name);
  // A server's collation may equate other letters too.
  if (syntax::loose_words(key).empty() || !std::ranges::all_of(name, text::is_ascii)) return false;
  footprint_.write_object(name);
  passive_tables_.erase(key);
  // It may hide the table of that name in another schema.
  if (!is_own(name)) own_tables_.erase(key);
  // Only in PostgreSQL does a view keep its columns whatever becomes of those below it.
  if ((replaces || relied_on_.contains(key)) && !dialect_.is_in(sql::in::postgres))
    footprint_.touch(effects::any_columns, Access::add);
  return true;
}

void Effects::add_dependencies(const syntax::StatementView& statement) {
  using tree::Kind;
  const tree::Tree& tree = statement.tree();
  for (tree::NodeId node = statement.node(); node < tree.end(statement.node()); ++node) {
    const bool is_table = tree.kind(node) == Kind::table_name && node != statement.name_node();
    if (!is_table && !facts::is_defined_type(dialect_, tree, node)) continue;
    const std::string key = syntax::table_key(tree.value(node));
    if (!is_own(tree.value(node))) footprint_.touch(effects::any_columns, Access::read);
    if (tree.kind(tree.parent(node)) != Kind::references) {
      relied_on_.insert(key);
      continue;
    }
    if (!is_own(tree.value(node))) footprint_.touch(effects::any_keys, Access::read);
    // In MySQL, any index can serve a foreign key.
    footprint_.touch("indexes of " + key, Access::read);
    // The actions of the foreign keys to one table run in the order in which they were made.
    footprint_.touch("children of " + key, facts::has_actions(tree, tree.parent(node)) ? Access::write : Access::read);
  }
}

void Effects::add_parts(const syntax::StatementView& statement, std::string_view table) {
  using tree::Kind;
  footprint_.write_parts(statement, table);
  const auto is_constraint = [&](tree::NodeId node) {
    const Kind kind = statement.tree().kind(node);
    return kind == Kind::not_null || kind == Kind::key || kind == Kind::check || kind == Kind::references ||
           kind == Kind::table_constraint || kind == Kind::generated;
  };
  // Oracle numbers them across all tables, as in SYS_C0012.
  if (dialect_.is_in(sql::in::oracle) && facts::has_node(statement, is_constraint))
    footprint_.touch("numbers of constraints", Access::write);
}

bool Effects::add_table(const syntax::StatementView& statement) {
  using tree::Kind;
  const tree::Tree& tree = statement.tree();
  const bool lists_columns = tree.child(statement.node(), Kind::table_elements) != tree::no_node;
  if (!text::is_one_of(tree.value(statement.node() + 1), {"CREATE TABLE", "CREATE UNLOGGED TABLE"}) || !lists_columns ||
      statement.has_parent_table() || facts::has_kind(statement, Kind::query) || facts::has_outside_part(statement) ||
      facts::runs_code_at_once(dialect_, statement) || !add_creation(statement.name(), false))
    return false;
  // It may copy indexes and comments too.
  if (facts::has_kind(statement, Kind::like_table)) return false;
  add_dependencies(statement);
  add_parts(statement, statement.name());
  const std::string key = syntax::table_key(statement.name());
  if (statement.is_conditional()) return true;
  own_tables_[key] = statement.name();
  // An earlier temporary table of that name would get the rows.
  if (!relied_on_.contains(key) && facts::computes_freely(dialect_, statement) &&
      !facts::has_kind(statement, Kind::references))
    passive_tables_.insert(key);
  return true;
}

bool Effects::add_change(const syntax::StatementView& statement) {
  using tree::Kind;
  const tree::Tree& tree = statement.tree();
  const auto only_adds = [&](tree::NodeId part) {
    const Kind kind = tree.kind(part);
    if (kind == Kind::add_column) return !syntax::says(tree, part, "REPLACE");
    return kind == Kind::keyword || kind == Kind::if_exists || kind == Kind::add_constraint ||
           part == statement.name_node();
  };
  if (!std::ranges::all_of(tree.children(statement.node()), only_adds) || facts::has_outside_part(statement) ||
      !facts::computes_freely(dialect_, statement) || !add_creation(statement.name(), false))
    return false;
  const std::string key = syntax::table_key(statement.name());
  if (!is_own(statement.name()) || relied_on_.contains(key)) {
    // The columns of a child table stand in the order in which it and its parent got them.
    const bool may_have_children = dialect_.is_in(sql::in::postgres | sql::in::generic) && !is_own(statement.name());
    footprint_.touch(effects::any_columns, may_have_children ? Access::write : Access::add);
  }
  add_dependencies(statement);
  add_parts(statement, statement.name());
  return true;
}

bool Effects::add_index(const syntax::StatementView& statement) {
  using tree::Kind;
  const tree::Tree& tree = statement.tree();
  tree::NodeId table = tree::no_node;
  for (const tree::NodeId part : tree.children(statement.node())) {
    if (tree.kind(part) == Kind::table_name) table = part;
  }
  if (table == tree::no_node || statement.replaces() || !facts::computes_freely(dialect_, statement) ||
      !add_creation(statement.name(), false))
    return false;
  const bool is_unnamed = table == statement.name_node();
  const bool is_plain =
      text::is_one_of(tree.value(statement.node() + 1), {"INDEX", "INDEX CONCURRENTLY", "NONCLUSTERED INDEX"});
  if (!is_own(tree.value(table))) footprint_.touch(effects::any_columns, Access::read);
  footprint_.touch("indexes of " + syntax::table_key(tree.value(table)), Access::add);
  // An index on a partitioned table takes over an equal one of a partition, if that exists by then.
  if (!is_own(tree.value(table)) && dialect_.is_in(sql::in::postgres | sql::in::generic)) {
    footprint_.touch("index on" + facts::columns_in(statement), Access::write);
    footprint_.touch(effects::partition_indexes, Access::add);
  }
  if (is_plain && !is_unnamed) return true;
  // The first unique index may order the rows, resolve a conflict or serve a foreign key.
  footprint_.write_object(tree.value(table));
  if (!is_own(tree.value(table))) footprint_.touch(effects::any_keys, is_unnamed ? Access::write : Access::add);
  if (is_unnamed) footprint_.write_parts(statement, tree.value(table));
  return true;
}

/// A view, a routine or a type. The engine checks its names at most, and runs nothing.
bool Effects::add_stored_code(const syntax::StatementView& statement) {
  const tree::Tree& tree = statement.tree();
  // A range type comes with further types and functions.
  const bool is_type = statement.object() == syntax::ObjectKind::type;
  if (statement.action() != syntax::Action::create || statement.object() == syntax::ObjectKind::materialized_view ||
      tree.value(statement.node() + 1).starts_with("ALTER") || facts::reads_by_pattern(dialect_, statement) ||
      (is_type && syntax::mentions(tree, statement.node(), "range")))
    return false;
  const bool is_procedure = statement.says("PROCEDURE") || statement.says("PROC");
  if (!add_creation(statement.name(), statement.replaces() && !is_procedure)) return false;
  add_dependencies(statement);
  if (is_type) add_parts(statement, statement.name());
  const auto runs_elsewhere = [&](tree::NodeId node) {
    return tree.kind(node) == tree::Kind::function_name &&
           catalog::find_function(dialect_, syntax::loose_name(tree.value(node))).function_class ==
               catalog::FunctionClass::unknown;
  };
  // The columns of a macro or a table function come from what it reads.
  if (facts::has_node(statement, runs_elsewhere)) {
    footprint_.touch(effects::any_columns, Access::read);
    if (statement.object() == syntax::ObjectKind::view) footprint_.touch(effects::row_types, Access::read);
  }
  if (statement.replaces() && statement.object() == syntax::ObjectKind::view)
    footprint_.touch(effects::row_types, Access::add);
  return true;
}

bool Effects::add_trigger(const syntax::StatementView& statement) {
  const tree::Tree& tree = statement.tree();
  const auto children = tree.children(statement.node());
  const auto on =
      std::ranges::find_if(children, [&](tree::NodeId part) { return syntax::lists_word(tree.value(part), "ON"); });
  const bool is_on_rows = statement.says("INSERT") || statement.says("UPDATE") || statement.says("DELETE");
  if (on == children.end() || !is_on_rows || !add_creation(statement.name(), false)) return false;
  tree::NodeId node = *on + 1;
  const std::string table = syntax::take_dotted_name(tree, node, tree.end(statement.node()));
  if (table.empty() || text::is_one_of(table, {"database", "schema", "all"})) return false;
  // The triggers of one table may run in the order in which they were made.
  footprint_.write_object(table);
  footprint_.touch(effects::any_columns, Access::read);
  passive_tables_.erase(syntax::table_key(table));
  return true;
}

bool Effects::add_sequence(const syntax::StatementView& statement) {
  const tree::Tree& tree = statement.tree();
  const tree::NodeId end = tree.end(statement.node());
  tree::NodeId node = statement.node() + 2;
  if (node >= end || !text::is_one_of(tree.value(node++), {"sequence"})) return false;
  while (node < end && text::is_one_of(tree.value(node), {"if", "not", "exists"})) ++node;
  if (node < end && tree.kind(node) == tree::Kind::if_exists) node = tree.end(node);
  if (statement.says("OWNED")) footprint_.touch(effects::any_columns, Access::read);
  return add_creation(syntax::take_dotted_name(tree, node, end), false);
}

/// Any other table may have triggers and foreign keys.
bool Effects::add_rows(const syntax::StatementView& statement) {
  const tree::Tree& tree = statement.tree();
  const auto reads_or_returns = [&](tree::NodeId node) {
    const tree::Kind kind = tree.kind(node);
    return (kind == tree::Kind::table_name && node != statement.name_node()) || kind == tree::Kind::select ||
           kind == tree::Kind::returning || kind == tree::Kind::output || kind == tree::Kind::parameter ||
           kind == tree::Kind::execute || kind == tree::Kind::column || kind == tree::Kind::word;
  };
  if (!may_move_rows_ || !is_own(statement.name()) || !passive_tables_.contains(syntax::table_key(statement.name())) ||
      facts::has_node(statement, reads_or_returns) || !facts::computes_freely(dialect_, statement))
    return false;
  footprint_.write_object(statement.name());
  return true;
}

bool Effects::add_annotation(const syntax::Annotation& annotation) {
  using enum syntax::Annotation::Kind;
  if (annotation.kind == revoke) return false;
  if (!annotation.columns.empty()) footprint_.touch(effects::any_columns, Access::read);
  if (annotation.kind == owner && (annotation.object == "SEQUENCE" || annotation.object == "TABLE"))
    footprint_.touch(effects::owners, annotation.object == "TABLE" ? Access::add : Access::read);
  for (const std::string& target : annotation.targets) {
    if (annotation.object == "INDEX" && syntax::table_key(target).find("_idx") != std::string::npos)
      footprint_.touch(effects::partition_indexes, Access::read);
    if (!std::ranges::all_of(target, text::is_ascii)) return false;
    if (annotation.kind == owner) footprint_.write_object(target);
    if (annotation.kind != comment) continue;
    const std::string column = annotation.columns.empty() ? "" : annotation.columns.front();
    footprint_.touch("comment on " + syntax::table_key(target) + '.' + column, Access::write);
  }
  return true;
}

}  // namespace sqldistill::prove
