#include "prove/new_statements.h"

#include <algorithm>
#include <array>

#include "catalog/table_reader.h"
#include "prove/additions.h"
#include "prove/new_columns.h"
#include "prove/results.h"
#include "prove/validity.h"
#include "syntax/annotations.h"
#include "syntax/names.h"
#include "text/ascii.h"

namespace sqldistill::prove {
namespace {

using syntax::Action;
using syntax::ObjectKind;
using syntax::StatementView;
using tree::Kind;
using tree::no_node;
using tree::NodeId;

/// The ends of the script count too.
bool is_separator(const ScriptCursor& script, std::size_t index) {
  return index >= script.statements().size() || script.view(index).ends_batch();
}

/// SQL Server wants these alone in their batch.
bool needs_own_batch(const ScriptCursor& script, std::size_t index) {
  return !is_separator(script, index) && script.view(index).action() == Action::create &&
         script.view(index).stores_code();
}

/// The nearest statement in that direction that does something.
std::optional<StatementView> nearest_statement(const ScriptCursor& script, int step) {
  for (std::size_t at = script.at + step; at < script.statements().size(); at += step) {
    if (script.view(at).action() != Action::none) return script.view(at);
  }
  return std::nullopt;
}

/// In an engine whose definitions commit. Those of temporary tables do not.
bool commits(const StatementView& statement) {
  return statement.action() == Action::commit ||
         (statement.is_definition() && !statement.is_temporary() && !statement.says("TEMPORARY"));
}

/// Whether PostgreSQL might make up this name for a part of a table that the script creates.
bool is_derived_name(const ObjectUses& uses, const std::string& name, std::size_t index) {
  if (!text::is_one_of(name.substr(name.rfind('_') + 1), {"seq", "pkey", "key", "idx"})) return false;
  for (std::size_t end = 0; (end = name.find('_', end + 1)) != std::string::npos;) {
    if (uses.has_later(ObjectUse::redefined, name.substr(0, end), index)) return true;
  }
  return false;
}

/// Whether GOTO or `GO 5` may run a statement twice, which a CREATE does not survive.
bool may_repeat(const ScriptCursor& script) {
  return std::ranges::any_of(script.statements(), [&](NodeId statement) {
    return script.tree.kind(statement) == Kind::label ||
           (script.tree.kind(statement) == Kind::client_command && script.tree.value(statement).starts_with("GO "));
  });
}

/// Whether the script has a name such as `orders_pkey`, which PostgreSQL would make up for a table `orders`.
bool has_name_derived_from(const tree::Tree& tree, const StatementView& definition) {
  const std::string table = syntax::table_key(definition.name());
  for (NodeId node = 0; node < tree.node_count(); ++node) {
    if (tree.value(node).size() <= table.size() || tree.kind(node) == Kind::column ||
        tree.kind(node) == Kind::column_name)
      continue;
    const std::string_view name = tree.value(node).substr(tree.value(node).rfind('.') + 1);
    if (name.size() <= table.size() || name[table.size()] != '_' || !text::starts_with_ignoring_case(name, table))
      continue;
    const std::string rest = text::to_lower(name.substr(table.size() + 1));
    if (rest == "pkey") return true;
    const bool may_be_of_column =
        rest.size() > 4 && (rest.ends_with("_seq") || rest.ends_with("_key") || rest.ends_with("_idx"));
    if (may_be_of_column && syntax::mentions(definition.tree(), definition.node(), rest.substr(0, rest.size() - 4)))
      return true;
  }
  return false;
}

bool uses_label_of(const StatementView& alter_type, const StatementView& statement) {
  const tree::Tree& tree = statement.tree();
  return std::ranges::any_of(tree.children(alter_type.node()), [&](NodeId label) {
    return tree.kind(label) == Kind::string &&
           syntax::mentions(tree, statement.node(), syntax::loose_name(tree.value(label)));
  });
}

bool is_dbt_model(const tree::Tree& tree) {
  for (NodeId node = 0; node < tree.node_count(); ++node) {
    if (tree.kind(node) == Kind::table_name && syntax::is_model_reference(tree.value(node))) return true;
    if (tree.kind(node) == Kind::template_ && tree.value(node).find(" config(") < 5) return true;
  }
  return false;
}

}  // namespace

bool NewStatements::only_adds() {
  fallible_table_ = {};
  const StatementOptions options = new_.neighbours.options_for(new_.at);
  if (options.is_beside_tag) return false;
  const std::string table = syntax::table_key(new_.view().defined_relation());
  bool adds = false;
  if (const auto columns = columns_added_by(context_, new_.tree, new_.node()); !columns.empty()) {
    adds = adds_unknown_columns(table, columns) && can_take_columns(table, columns.size()) && !disturbs_neighbours() &&
           !is_out_of_place();
  } else if (only_creates(context_, new_.view())) {
    context_.pool.spend(old_.tree.node_count() / 8);
    adds = !is_named_in_old_script(table) && !disturbs_neighbours() && !hides_other_table() && !is_out_of_place() &&
           !new_.neighbours.loses_dependency(new_.at) && takes_free_names() && !is_invalid(context_, new_) &&
           runs_harmlessly(options) && tables_.insert(table).second;
  } else {
    adds = continues_addition();
  }
  if (adds) last_addition_ = new_.at;
  if (adds && new_.view().action() == Action::create) companions_.add_object();
  return adds;
}

bool NewStatements::is_named_in_old_script(const std::string& key) const {
  return syntax::mentions(old_.tree, tree::root, key) &&
         std::ranges::any_of(old_.tree.children(tree::root), [&](NodeId statement) {
           return syntax::names_object({old_.tree, statement}, key);
         });
}

bool NewStatements::disturbs_neighbours() {
  context_.pool.spend(old_.tree.node_count() / 32);
  const std::size_t at = new_.at;
  Neighbours& neighbours = new_.neighbours;
  if (neighbours.is_watched(at) || neighbours.is_catalog_read_after(at) || is_dbt_model(old_.tree)) return true;
  // A comment such as `-- name:` belongs to the statement after it.
  const bool follows_directive = at > 0 && new_.tree.kind(new_.statements()[at - 1]) == Kind::directive;
  if (follows_directive && syntax::mentions(new_.tree, new_.statements()[at - 1], "name")) return true;
  const SessionState& session = neighbours.session_before(at);
  return session.unknown_setting != no_node || session.is_locked || session.is_read_only || disturbs_transaction() ||
         breaks_batch();
}

bool NewStatements::disturbs_transaction() {
  if (new_.neighbours.precedes_set_transaction(new_.at)) return true;
  if (context_.has(Trait::transactions_reject_definitions))
    return old_.neighbours.session_before(old_.at).is_in_transaction;
  if (!context_.has(Trait::definitions_commit)) return false;
  // It would commit what came before, forget the savepoints, and use up a SET TRANSACTION that is meant for the next.
  const auto is_mentioned = [&](const char* word) { return syntax::mentions(old_.tree, tree::root, word); };
  if (is_mentioned("rollback") || is_mentioned("savepoint") || is_mentioned("xa")) return true;
  const std::optional<StatementView> previous = nearest_statement(new_, -1);
  if (previous && previous->action() == Action::set_transaction) return true;
  const std::optional<StatementView> next = nearest_statement(new_, 1);
  const bool commits_anyway = next && commits(*next);
  // The statements that were added before this one do not count, since the old script has none of them.
  return old_.neighbours.session_before(old_.at).has_uncommitted_work && !commits_anyway;
}

bool NewStatements::breaks_batch() const {
  if (!context_.has(Trait::variables_have_sigils)) return false;
  if (may_repeat(old_)) return true;
  const std::size_t at = new_.at;
  const bool is_alone = is_separator(new_, at - 1) && is_separator(new_, at + 1);
  return (needs_own_batch(new_, at) && !is_alone) || needs_own_batch(new_, at - 1) || needs_own_batch(new_, at + 1);
}

/// A temporary table takes the place of any other of its name, also for the views and routines that later statements
/// use.
bool NewStatements::hides_other_table() {
  if (!new_.view().is_temporary()) return false;
  if (new_.tables.find(new_.view().name()) != nullptr) return true;
  for (std::size_t at = old_.at; at < old_.statements().size(); ++at) {
    const StatementView later = old_.view(at);
    const bool is_plain_definition = later.is(Action::create, ObjectKind::table) && later.defining_query() == no_node;
    if (!later.leaves_tables_alone() && !is_plain_definition) return true;
  }
  return false;
}

bool NewStatements::is_out_of_place() {
  return !new_.neighbours.missing_for(new_.at).empty() || conflicts_with_open_transaction();
}

/// PostgreSQL and DuckDB may refuse to alter a table whose rows the transaction has changed, and PostgreSQL to use an
/// enum's label before it is committed.
bool NewStatements::conflicts_with_open_transaction() {
  if (!context_.dialect.is_in(sql::in::postgres | sql::in::duckdb | sql::in::generic)) return false;
  if (!new_.neighbours.session_before(new_.at).is_in_transaction) return false;
  const bool alters = new_.view().action() == Action::alter;
  const std::string table = syntax::table_key(new_.view().name());
  const auto is_mentioned = [&](const char* word) { return syntax::mentions(old_.tree, tree::root, word); };
  const bool writes_may_spread =
      alters && (new_.neighbours.uses().is_written(table) ||
                 std::ranges::any_of(std::array{"trigger", "cascade", "deferred", "partition"}, is_mentioned));
  for (std::size_t at = new_.at; at > 0 && new_.neighbours.session_before(at).is_in_transaction; --at) {
    const StatementView earlier = new_.view(at - 1);
    context_.pool.spend(1 + new_.tree.size(earlier.node()) / 8);
    const bool writes = earlier.action() == Action::change_rows || earlier.action() == Action::run_code;
    if (alters && writes && (writes_may_spread || syntax::mentions(new_.tree, earlier.node(), table))) return true;
    if (earlier.is(Action::alter, ObjectKind::type) && uses_label_of(earlier, new_.view())) return true;
  }
  return false;
}

bool NewStatements::can_take_columns(const std::string& table, std::size_t count) {
  const tree::Tree& tree = new_.tree;
  const StatementView change = new_.view();
  const bool is_conditional =
      change.is_conditional() || tree.child(tree.child(new_.node(), Kind::add_column), Kind::if_exists) != no_node;
  if (context_.has(Trait::loose_types) && (count > 1 || is_conditional)) return false;
  std::vector<NodeId> definitions;
  for (const NodeId part : tree.children(new_.node())) {
    if (tree.kind(part) == Kind::add_column) definitions.push_back(tree.child(part, Kind::column_definition));
  }
  bool can_take = true;
  for (std::size_t at = 0; at < new_.at; ++at) {
    const StatementView earlier = new_.view(at);
    if (earlier.action() != Action::create || !earlier.is_about_relation()) continue;
    // With ONLY, the children would lack a column of their parent.
    if (change.says("ONLY") && earlier.has_parent_table() && syntax::mentions(tree, earlier.node(), table))
      return false;
    if (syntax::relation_name(earlier.name()) == syntax::relation_name(change.name()))
      can_take = earlier.object() == ObjectKind::table && !earlier.says("OF") && !earlier.says("VIRTUAL") &&
                 can_hold_columns(context_.dialect, tree, earlier.node(), definitions);
  }
  return can_take;
}

/// In most engines, the name of a constraint or an index must be unique in the whole schema.
bool NewStatements::takes_free_names() {
  const tree::Tree& tree = new_.tree;
  const bool makes_up_names = context_.dialect.is_in(sql::in::postgres) && new_.view().defining_query() == no_node;
  if (makes_up_names && has_name_derived_from(old_.tree, new_.view())) return false;
  if (makes_up_names && is_derived_name(new_.neighbours.uses(), syntax::table_key(new_.view().name()), new_.at))
    return false;
  for (NodeId node = new_.node() + 1; node < tree.end(new_.node()); ++node) {
    const bool is_constraint =
        tree.kind(node) == Kind::name &&
        (tree.kind(tree.parent(node)) == Kind::constraint_name || tree.value(node - 1) == "CONSTRAINT");
    if (!is_constraint) continue;
    context_.pool.spend(old_.tree.node_count() / 8);
    const std::string name = syntax::loose_name(tree.value(node));
    if (syntax::mentions(old_.tree, tree::root, name) || !constraints_.insert(name).second) return false;
  }
  return true;
}

/// The old script may add or read a column of that name.
bool NewStatements::adds_unknown_columns(const std::string& table, const std::vector<std::string>& columns) {
  context_.pool.spend(columns.size() * old_.tree.node_count() / 8);
  return std::ranges::all_of(columns, [&](const std::string& column) {
    const std::string loose = syntax::loose_name(column);
    const auto knows_it = [&](const tree::Tree& tree, NodeId statement) {
      const StatementView view(tree, statement);
      const bool has_own_columns = tree.kind(statement) == Kind::create_table ||
                                   tree.kind(statement) == Kind::create_index || view.action() == Action::annotate;
      return syntax::names_object(view, loose) && (!has_own_columns || syntax::names_object(view, table));
    };
    const auto earlier = std::span(new_.statements()).first(new_.at);
    return columns_.emplace(table, loose).second &&
           std::ranges::none_of(old_.statements(), [&](NodeId statement) { return knows_it(old_.tree, statement); }) &&
           std::ranges::none_of(earlier, [&](NodeId statement) {
             return StatementView(new_.tree, statement).defined_relation() == new_.view().defined_relation() &&
                    syntax::mentions(new_.tree, statement, loose);
           });
  });
}

bool NewStatements::runs_harmlessly(const StatementOptions& options) {
  const NodeId node = new_.node();
  if (new_.view().defining_query() == no_node) return catalog::read_table(new_.tree, node).has_value();
  if (options.is_kept_as_written) return false;
  if (new_.view().object() == ObjectKind::view) return true;
  // MySQL's FOUND_ROWS() tells of the last query, however long ago it ran.
  if (syntax::mentions(old_.tree, tree::root, "found_rows")) return false;
  filled_tables_.insert(syntax::table_key(new_.view().name()));
  return query_is_harmless(node, options) && reads_only_harmless_views();
}

bool NewStatements::query_is_harmless(NodeId statement, const StatementOptions& options) {
  const Statement lowered = lower_statement(context_, {new_.tree}, statement, new_.tables, options);
  if (lowered.result && (std::ranges::any_of(lowered.result->columns, prove::may_fail) ||
                         lowered.result->rows.rows_have(flag::may_fail | flag::reads_fallible)))
    fallible_table_ = new_.view().name();
  return lowered.is_modelled && lowered.impure_functions.empty();
}

/// Filling a table also runs the views that its query reads, as far as the script shows them.
bool NewStatements::reads_only_harmless_views() {
  std::set<std::string> read;
  const auto add_reads = [&](const StatementView& reader) {
    for (const NodeId table : reader.reads()) read.insert(syntax::table_key(new_.tree.value(table)));
  };
  add_reads(new_.view());
  const bool keeps_query = new_.view().object() == ObjectKind::materialized_view;
  for (std::size_t at = new_.at; at-- > 0;) {
    const StatementView earlier = new_.view(at);
    if (earlier.defined_relation().empty() || !read.contains(syntax::table_key(earlier.name()))) continue;
    if (keeps_query && earlier.is_temporary()) return false;
    const NodeId query = earlier.defining_query();
    if (query == no_node || earlier.object() == ObjectKind::table) continue;
    if (earlier.object() == ObjectKind::materialized_view) {
      if (new_.tree.value(new_.tree.end(earlier.node()) - 1) == "WITH NO DATA") return false;
    } else if (!query_is_harmless(earlier.node(), {})) {
      return false;
    } else {
      add_reads(earlier);
    }
  }
  return true;
}

/// What comes with a new table, or the GO that ends a new batch.
bool NewStatements::continues_addition() {
  if (is_separator(new_, new_.at)) return last_addition_ == new_.at - 1 && is_separator(old_, old_.at - 1);
  if (new_.view().action() == Action::annotate)
    return companions_.annotates_addition() && (last_addition_ == new_.at - 1 || !disturbs_neighbours());
  return new_.view().is(Action::create, ObjectKind::index) && indexes_new_table();
}

bool NewStatements::indexes_new_table() {
  const tree::Tree& tree = new_.tree;
  const NodeId node = new_.node();
  if (new_.view().says("CONCURRENTLY") && new_.neighbours.session_before(new_.at).is_in_transaction) return false;
  NodeId table = no_node;
  for (const NodeId part : tree.children(node)) {
    if (tree.kind(part) != Kind::table_name) continue;
    if (is_named_in_old_script(syntax::table_key(tree.value(part)))) return false;
    table = part;
  }
  if (table == no_node || !tables_.contains(syntax::table_key(tree.value(table)))) return false;
  const bool follows_addition = last_addition_ == new_.at - 1;
  const std::string key = syntax::table_key(tree.value(table));
  if (new_.view().says("UNIQUE") && filled_tables_.contains(key)) fallible_table_ = tree.value(table);
  // In MySQL and SQL Server, each table has its own names for indexes.
  const std::string scope = context_.dialect.is_in(sql::in::mysql | sql::in::tsql) ? key + '.' : "";
  const bool has_free_name =
      table == new_.view().name_node() || constraints_.insert(scope + syntax::table_key(new_.view().name())).second;
  return has_free_name && !is_out_of_place() && !is_invalid(context_, new_) &&
         (follows_addition || !disturbs_neighbours());
}

}  // namespace sqldistill::prove
