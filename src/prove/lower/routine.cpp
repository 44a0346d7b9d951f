#include "prove/lower/routine.h"

#include <algorithm>
#include <unordered_set>

#include "catalog/setting_effects.h"
#include "prove/lower/lowerer.h"
#include "prove/lower/routine_tree.h"
#include "syntax/names.h"
#include "syntax/naming_leaf.h"
#include "syntax/settings.h"
#include "syntax/statement_view.h"

namespace sqldistill::prove {
namespace {

using bind::Language;
using tree::Kind;
using tree::no_node;
using tree::NodeId;

/// As a script does with `SELECT f()`.
bool performs_unknown_call(const sql::Dialect& dialect, const tree::Tree& tree, NodeId node) {
  if (tree.kind(node) != Kind::print || tree.child(node, Kind::from) != no_node) return false;
  for (NodeId part = node; part < tree.end(node); ++part) {
    if (tree.kind(part) == Kind::function_name &&
        catalog::find_function(dialect, syntax::loose_name(tree.value(part))).function_class ==
            catalog::FunctionClass::unknown)
      return true;
  }
  return false;
}

/// Whether it may create, change or hide a table before one of its own queries reads it.
bool may_change_tables(const sql::Dialect& dialect, const tree::Tree& tree, NodeId routine, Language language) {
  // In T-SQL, so may its caller.
  if (language == Language::tsql || syntax::says(tree, routine, "SET")) return true;
  for (NodeId node = routine + 1; node < tree.end(routine); ++node) {
    const Kind kind = tree.kind(node);
    const bool is_definition = kind >= Kind::create_table && kind <= Kind::drop;
    const bool is_command = kind >= Kind::create_object && kind <= Kind::command;
    if (is_definition || is_command || kind == Kind::execute || kind == Kind::call_statement ||
        (kind == Kind::into && language == Language::sql) || performs_unknown_call(dialect, tree, node))
      return true;
  }
  return std::ranges::any_of(syntax::settings_in(tree, routine), [&](const syntax::Setting& setting) {
    using enum catalog::SettingEffect;
    const catalog::SettingEffect effect = catalog::effect_of(dialect, setting);
    return effect == redirects_names || effect == suspends_foreign_keys || effect == suspends_unique_keys;
  });
}

/// Whether a client numbers its parameters by their places. PostgreSQL's `$1` is the routine's own.
bool has_placeholders(Context& context, const Script& script, NodeId routine) {
  if (!context.dialect.is_in(sql::in::postgres))
    return StatementText(context, script, routine).has_numbered_parameters();
  for (NodeId node = routine; node < script.tree.end(routine); ++node) {
    if (script.tree.kind(node) == Kind::parameter && !script.tree.value(node).starts_with('$')) return true;
  }
  return false;
}

class RoutineLowerer {
 public:
  RoutineLowerer(Context& context, const Script& script, NodeId routine, catalog::KnownTables* tables,
                 Language language)
      : context_(context),
        script_(script),
        tree_(script.tree),
        routine_(routine),
        language_(language),
        tables_(may_change_tables(context.dialect, tree_, routine, language) ? nullptr : tables) {
    for (NodeId node = routine; node < tree_.end(routine); ++node) {
      writes_through_cursor_ = writes_through_cursor_ || tree_.value(node).starts_with("CURRENT OF");
      has_star_ = has_star_ || tree_.kind(node) == Kind::star;
    }
  }

  // NOLINTNEXTLINE(misc-no-recursion): the statements of a routine hold no routine.
  Term lower(std::pair<const tree::Tree*, NodeId> other_version) {
    bind::Options options{.dialect = context_.dialect};
    if (tables_ != nullptr) options.find_table = [this](std::string_view name) { return find_columns(name); };
    const bind::RoutineNames names = bind::bind_routine(tree_, routine_, options);
    const RoutineTree respelled = respell_routine(context_, tree_, routine_, names);
    const Script script{respelled.tree, script_.source};
    StatementText text(context_, script, 1);
    const std::unordered_set<std::uint64_t> shared = statements_of(other_version);
    std::map<NodeId, Term> replaced;
    for (const auto& [holder, original] : respelled.statements) {
      const bind::EmbeddedStatement& statement = names.statements.at(original);
      if (statement.clarity == bind::Clarity::none || !bind::is_bindable(script.tree, holder + 1) ||
          shared.contains(tree_.content_hash(original)))
        continue;
      StatementText::Nodes targets(script.tree.children(holder).begin(), script.tree.children(holder).end());
      targets.erase(targets.begin());
      const Term form = lower_part(script, holder + 1, original, statement, respelled, !targets.empty());
      replaced.emplace(holder, targets.empty() ? form : context_.clause("use", {form, text.verbatim(targets)}));
    }
    return text.verbatim({1}, replaced);
  }

 private:
  /// A `*` keeps the proofs of queries from relying on any table. Which names its columns have is still known.
  const catalog::Table* find_columns(std::string_view name) {
    if (const catalog::Table* table = tables_->find(name); table != nullptr || !has_star_) return table;
    if (!tables_for_names_) tables_for_names_.emplace(*tables_).rely_on(catalog::Reliance::columns);
    const catalog::Table* table = tables_for_names_->find(name);
    if (table == nullptr) return nullptr;
    const auto [entry, is_new] = changed_later_.emplace(syntax::table_key(name), false);
    if (is_new) entry->second = is_changed_later(entry->first);
    return entry->second ? nullptr : table;
  }

  [[nodiscard]] bool is_changed_later(const std::string& key) const {
    for (NodeId node = tree_.end(routine_); node < tree_.node_count(); node = tree_.end(node)) {
      context_.pool.spend(1 + tree_.size(node) / 64);
      const syntax::StatementView later(tree_, node);
      const bool is_inert = later.action() == syntax::Action::query || later.action() == syntax::Action::change_rows ||
                            (later.is(syntax::Action::create, syntax::ObjectKind::routine) &&
                             syntax::definitions_in(tree_, node).size() == 1);
      if (!is_inert && syntax::mentions(tree_, node, key)) return true;
    }
    return false;
  }

  static std::unordered_set<std::uint64_t> statements_of(std::pair<const tree::Tree*, NodeId> version) {
    std::unordered_set<std::uint64_t> hashes;
    const auto [tree, top] = version;
    for (NodeId node = top; tree != nullptr && node < tree->end(top); ++node) {
      // A subquery of SQL is not one of procedural code, even with the same text.
      if (!bind::is_bindable(*tree, node) && tree->kind(node) != Kind::print) continue;
      hashes.insert(tree->content_hash(node));
      node = tree->end(node) - 1;
    }
    return hashes;
  }

  // NOLINTNEXTLINE(misc-no-recursion): the statements of a routine hold no routine.
  Term lower_part(const Script& script, NodeId node, NodeId original, const bind::EmbeddedStatement& statement,
                  const RoutineTree& respelled, bool has_targets) {
    const bool is_query = script.tree.kind(node) == Kind::query;
    const bool feeds_code = is_query && (has_targets || !is_own_statement(original) || language_ == Language::sql);
    const Embedding embedding{
        .variables_or_columns = respelled.variables_or_columns,
        .receiver = has_targets && language_ == Language::tsql ? bind::Receiver::positions : statement.receiver,
        .is_fetched = feeds_code,
        .keeps_shape = statement.clarity != bind::Clarity::clear || shows_shape(original) || updates_view(original) ||
                       (feeds_code && context_.assumptions.by_position)};
    // The table may have other columns by the time that the routine runs.
    const bool fills_all_columns =
        script.tree.kind(node) == Kind::merge ||
        (script.tree.kind(node) == Kind::insert && script.tree.child(node, Kind::column_list) == no_node) ||
        (is_query && script.tree.child(node, Kind::insert) != no_node);
    const Statement part = lower_embedded(context_, script, node, fills_all_columns ? nullptr : tables_, embedding);
    return context_.make({Op::finished}, {canonical_statement(context_, part)});
  }

  [[nodiscard]] bool is_own_statement(NodeId node) const {
    const Kind holder = tree_.kind(tree_.parent(node));
    return holder == Kind::statements || holder == Kind::if_statement || holder == Kind::else_statement ||
           holder == Kind::else_if_branch || holder == Kind::loop ||
           (language_ == Language::mysql && tree_.parent(node) == routine_);
  }

  /// MySQL assigns from left to right, and a view may show one column under two names.
  [[nodiscard]] bool updates_view(NodeId statement) const {
    if (!context_.has(Trait::assigns_in_order) || tree_.kind(statement) == Kind::insert) return false;
    const syntax::StatementView change(tree_, statement);
    if (change.action() != syntax::Action::change_rows) return false;
    const std::string key = syntax::table_key(change.name());
    const catalog::Schema* schema = context_.assumptions.schema;
    const auto defines_it = [&](NodeId other) {
      return tree_.kind(other) == Kind::create_view && syntax::name_key(tree_, other) == key;
    };
    return (schema != nullptr && schema->has_view(key)) || std::ranges::any_of(tree_.children(tree::root), defines_it);
  }

  /// Whether its place demands more of a query than its result.
  [[nodiscard]] bool shows_shape(NodeId query) const {
    if (is_own_statement(query)) return false;
    const bool is_nested = tree_.kind(tree_.parent(query)) == Kind::subquery;
    const NodeId holder = is_nested ? tree_.parent(tree_.parent(query)) : tree_.parent(query);
    const Kind kind = tree_.kind(holder);
    if (language_ == Language::tsql) {
      // What a cursor sees of later changes depends on its query, and only a statement may start with WITH.
      return kind == Kind::cursor_definition || syntax::says(tree_, routine_, "SCHEMABINDING") ||
             (is_nested && tree_.child(query, Kind::with) != no_node);
    }
    // MySQL takes no LIMIT under IN or ANY.
    const bool is_list =
        kind == Kind::quantified || (kind == Kind::comparison && tree_.value(query - 2).ends_with("IN"));
    // The engine records what a body that is not in quotes depends on.
    const bool is_tracked = language_ == Language::sql && tree_.child(routine_, Kind::quoted_body) == no_node;
    return is_list || is_tracked || (writes_through_cursor_ && kind != Kind::exists);
  }

  Context& context_;
  const Script& script_;
  const tree::Tree& tree_;
  NodeId routine_;
  Language language_;
  catalog::KnownTables* tables_;
  std::optional<catalog::KnownTables> tables_for_names_;
  std::map<std::string, bool> changed_later_;  ///< By `table_key`.
  bool has_star_ = false;
  bool writes_through_cursor_ = false;
};

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion): the statements of a routine hold no routine.
Term lower_routine(Context& context, const Script& script, NodeId routine, catalog::KnownTables* tables,
                   const StatementOptions& options) {
  const Language language = bind::language_of(context.dialect, script.tree, routine);
  require(language != Language::none && !has_placeholders(context, script, routine), no_node);
  // Other statements of T-SQL hold no code.
  const Kind kind = script.tree.kind(routine);
  if (kind < Kind::create_routine || kind >= Kind::create_object)
    return StatementText(context, script, routine).verbatim({routine});
  return RoutineLowerer(context, script, routine, tables, language).lower(options.other_version);
}

}  // namespace sqldistill::prove
