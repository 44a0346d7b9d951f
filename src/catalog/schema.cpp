#include "catalog/schema.h"

#include <algorithm>
#include <span>
#include <utility>

#include "catalog/setting_effects.h"
#include "catalog/table_changer.h"
#include "catalog/types.h"
#include "sql/guess.h"
#include "sql/parse.h"
#include "syntax/names.h"
#include "syntax/settings.h"
#include "syntax/statement_view.h"
#include "text/ascii.h"

namespace sqldistill::catalog {

using syntax::Action;
using syntax::ObjectKind;
using syntax::StatementView;
using tree::Kind;
using tree::no_node;
using tree::NodeId;

namespace {

/// Whether the names differ only in case, and in qualifiers that one of them leaves out.
bool may_be_one_table(std::string_view a, std::string_view b) {
  const std::vector<std::string> first = syntax::loose_parts(a);
  const std::vector<std::string> second = syntax::loose_parts(b);
  const auto [first_end, second_end] =
      std::mismatch(first.rbegin(), first.rend(), second.rbegin(), second.rend(),
                    [](const auto& one, const auto& other) { return one == other || one.empty() || other.empty(); });
  return first_end == first.rend() || second_end == second.rend();
}

/// Nor does a foreign key to it count any longer.
void forget_table(Table& table) {
  table = {.place = table.place,
           .has_all_columns = false,
           .enforces_constraints = false,
           .hides_rows = true,
           .is_forgotten = true};
}

}  // namespace

/// Carries out the statements of one script on a schema.
class Schema::ScriptReader : TableReader {
 public:
  ScriptReader(const sql::Parsed& parsed, sql::DialectId dialect, Place place, Schema& schema)
      : TableReader(parsed.tree, std::move(place)),
        unparsed_(parsed.unparsed),
        dialect_(dialect),
        schema_(schema),
        tables_(schema.tables_) {
    for (const auto& [name, table] : tables_) names_.emplace(syntax::table_key(name), name);
  }

  /// Returns whether any statement defines a table.
  bool read() {
    bool concerns_tables = false;
    for (const NodeId statement : tree_.children(tree::root)) {
      const Kind kind = tree_.kind(statement);
      const bool defines_table = kind == Kind::create_table || kind == Kind::alter_table;
      if (defines_table || (kind == Kind::unparsed && looks_like_table_definition(statement)))
        require_parsed(statement);
      apply({tree_, statement});
      concerns_tables = concerns_tables || defines_table;
    }
    for (const auto& [index, key] : partitioned_keys_) {
      if (key.missing_partitions > 0) for_each_named({key.table}, [](Table& table) { table.keys.clear(); });
    }
    if (!concerns_tables) require_parsed(tree::root);
    drop_broken_foreign_keys();
    return concerns_tables;
  }

 private:
  void apply(const StatementView& statement) {
    const Kind kind = tree_.kind(statement.node());
    schema_.collations_.observe(statement);
    forget(schema_.indirect_changes_.observe(statement));
    if (statement.action() == Action::set || statement.action() == Action::query) observe_settings(statement);
    if (kind == Kind::create_view) schema_.views_.insert(syntax::table_key(statement.name()));
    if (kind == Kind::create_table) return create(statement);
    if (kind == Kind::alter_table) return alter(statement);
    if (statement.is(Action::drop, ObjectKind::table)) return drop(statement.node());
    // RENAME TABLE
    if (statement.is(Action::alter, ObjectKind::table)) return erase_named(statement);
    if (statement.object() == ObjectKind::index) change_index(statement);
  }

  void observe_settings(const StatementView& statement) {
    for (const syntax::Setting& setting : syntax::settings_in(tree_, statement.node()))
      is_redirected_ = is_redirected_ || effect_of(dialect_, setting) == SettingEffect::redirects_names;
  }

  void change_index(const StatementView& statement) {
    // A constraint goes with its index.
    if (statement.says("ON") &&
        (statement.action() == Action::drop || statement.says("DISABLE") || statement.replaces()))
      for_each_named(statement.named_keys(), [](Table& table) { table.keys.clear(); });
    if (!statement.says("ATTACH")) return;
    for (const std::string& index : statement.named_keys()) {
      if (const auto key = partitioned_keys_.find(index); key != partitioned_keys_.end()) {
        --key->second.missing_partitions;
        return;
      }
    }
  }

  void forget(const Reach& reach) {
    for_each_named({reach.tables.begin(), reach.tables.end()}, forget_table);
    if (!reach.all_tables && reach.schemas.empty() && !reach.user_types && !reach.generated_columns &&
        !reach.foreign_keys)
      return;
    const auto is_user_type = [&](const Column& column) {
      return !is_plain_type(dialect_, column.type) && family_of(dialect_, column.type) == Family::unknown;
    };
    for (auto& [name, table] : tables_) {
      if (table.is_forgotten) continue;
      if (reach.foreign_keys) table.foreign_keys.clear();
      if (reach.all_tables || may_be_in(reach.schemas, name) ||
          (reach.generated_columns && table.has_generated_columns) ||
          (reach.user_types && std::ranges::any_of(table.columns, is_user_type)))
        forget_table(table);
    }
  }

  [[nodiscard]] bool may_be_in(const std::set<std::string>& schemas, std::string_view table) const {
    if (schemas.empty()) return false;
    std::vector<std::string> qualifiers = syntax::loose_parts(table);
    qualifiers.pop_back();
    // The words of DROP DATABASE are among them, and any database may be the current one.
    if (qualifiers.empty() && (is_redirected_ || schemas.contains("database"))) return true;
    if (qualifiers.empty()) qualifiers = {"public", "dbo", "main"};
    return std::ranges::any_of(qualifiers, [&](const std::string& schema) { return schemas.contains(schema); });
  }

  /// The table that a name certainly means, or the end.
  Tables::iterator find_certain(const std::string& name) {
    auto found = tables_.find(name);
    for (const std::string& other : other_spellings(name)) {
      if (found == tables_.end()) found = tables_.find(other);
    }
    return found;
  }

  /// The same, for a statement that changes the table. Any other table that the name may mean is forgotten.
  Tables::iterator find_changed(const std::string& name) {
    auto found = find_certain(name);
    if (found != tables_.end() && !is_redirected_) return found;
    bool is_ambiguous = false;
    const auto [first, last] = names_.equal_range(syntax::table_key(name));
    for (auto other = first; other != last; ++other) {
      const auto known = tables_.find(other->second);
      if (known == tables_.end() || known == found || !may_be_one_table(name, other->second)) continue;
      forget_table(known->second);
      is_ambiguous = true;
    }
    if (is_ambiguous && found != tables_.end()) forget_table(found->second);
    return found;
  }

  /// For names that the grammar keeps as words, whose case and qualifiers are not normalized.
  template <typename Change>
  void for_each_named(const std::vector<std::string>& keys, Change change) {
    for (const std::string& key : keys) {
      const auto [first, last] = names_.equal_range(key);
      for (auto name = first; name != last; ++name) {
        if (const auto known = tables_.find(name->second); known != tables_.end()) change(known->second);
      }
    }
  }

  void erase_named(const StatementView& statement) {
    for (const std::string& key : statement.named_keys()) {
      const auto [first, last] = names_.equal_range(key);
      for (auto name = first; name != last; ++name) erase(name->second);
    }
  }

  void erase(const std::string& name) {
    if (tables_.erase(name) > 0) last_drops_[syntax::table_key(name)] = ++clock_;
  }

  /// A query on a parent also reads the rows of its children, which its constraints do not cover.
  void make_parents(const std::vector<std::string>& keys) {
    for_each_named(keys, [](Table& parent) {
      parent.enforces_constraints = false;
      drop_constraints(parent);
    });
  }

  /// Those whose parent was dropped after their own table was made, or hides rows.
  void drop_broken_foreign_keys() {
    for (auto& [name, table] : tables_) {
      const std::size_t created = creations_[name];
      std::erase_if(table.foreign_keys, [&](const ForeignKey& key) {
        const std::string parent = syntax::table_key(key.table);
        bool is_broken = last_drops_.contains(parent) && last_drops_[parent] > created;
        for_each_named({parent}, [&](const Table& other) { is_broken = is_broken || other.hides_rows; });
        return is_broken;
      });
    }
  }

  [[nodiscard]] bool looks_like_table_definition(NodeId tokens) const {
    constexpr NodeId longest_opening = 6;  // CREATE OR REPLACE GLOBAL TEMPORARY TABLE
    for (NodeId token = tokens + 1; token < tree_.end(tokens) && token <= tokens + longest_opening; ++token) {
      if (syntax::lists_word(tree_.value(token), "TABLE")) return true;
    }
    return false;
  }

  void require_parsed(NodeId node) const {
    const text::Span span = tree_.span(node);
    const auto region =
        std::ranges::lower_bound(unparsed_, span.begin, {}, [](const sql::Unparsed& gap) { return gap.span.begin; });
    if (region != unparsed_.end() && region->span.begin < span.end) {
      throw text::FileError(place_(region->error), region->message);
    }
  }

  void create(const StatementView& statement) {
    const std::string name = name_in(statement.node(), Kind::table_name);
    if (statement.is_conditional() && find_certain(name) != tables_.end()) return;
    const auto known = statement.replaces() ? find_changed(name) : tables_.find(name);
    if (known != tables_.end()) {
      if (!statement.replaces() && !known->second.is_forgotten)
        fail(statement.node(), "table " + name + " is already defined at " + known->second.place);
      erase(std::string(known->first));
    }
    tables_.emplace(name, define(statement.node(), schema_.collations_.default_for(name)));
    if (creations_.insert_or_assign(name, ++clock_).second) names_.emplace(syntax::table_key(name), name);
    note_constraints(tree_, statement.node(), tables_.at(name));
    make_parents(statement.inherited_tables());
    const NodeId after_name = tree_.end(statement.name_node());
    if (after_name + 1 < tree_.end(statement.node()) && tree_.value(after_name) == "PARTITION OF") {
      const auto parent = find_certain(std::string(tree_.value(after_name + 1)));
      if (parent != tables_.end()) ++parent->second.partitions;
    }
  }

  void alter(const StatementView& statement) {
    const NodeId node = statement.node();
    const std::string name = name_in(node, Kind::table_name);
    if (statement.action() == Action::annotate) return;
    for (const NodeId action : tree_.children(node)) {
      if (tree_.kind(action) == Kind::table_action) change_other_table(action);
    }
    const auto known = find_changed(name);
    // Dumps also alter sequences and views with ALTER TABLE.
    if (known == tables_.end() || known->second.is_forgotten) return;
    Table& table = known->second;
    for (const NodeId action : tree_.children(node)) {
      if (!takes_facts_away(action)) {
        apply_action(table, statement, action);
        note_constraints(tree_, action, table);
      } else if (renames_table(action)) {
        return rename_table(known, action);
      } else if (!change_part(known, action)) {
        return forget_table(table);
      }
    }
    // After DROP, these are more names of columns.
    if (tree_.child(node, Kind::column_definition) != no_node && tree_.child(node, Kind::add_column) == no_node)
      return forget_table(table);
    add_elements(table, node);
  }

  [[nodiscard]] bool renames_table(NodeId action) const {
    return tree_.kind(action) == Kind::rename && tree_.child(action, Kind::table_name) == tree_.end(action) - 1;
  }

  void rename_table(Tables::iterator known, NodeId action) {
    const std::string old_name = known->first;
    const std::string_view given = tree_.value(tree_.end(action) - 1);
    const std::vector<std::string_view> parts = syntax::split_name(old_name);
    const bool stays_in_schema = syntax::split_name(given).size() == 1 && !dialect_.is_in(sql::in::mysql);
    const std::string name =
        old_name.substr(0, stays_in_schema ? old_name.size() - parts.back().size() : 0).append(given);
    Table table = known->second;
    table.is_reshaped = true;
    // Other actions may follow, which are not looked at.
    if (tree_.end(action) < tree_.end(tree_.parent(action))) forget_table(table);
    erase(old_name);
    tables_.insert_or_assign(name, std::move(table));
    if (creations_.insert_or_assign(name, creations_[old_name]).second) names_.emplace(syntax::table_key(name), name);
  }

  bool change_part(Tables::iterator known, NodeId action) {
    const bool has_children = known->second.partitions > 0 || !known->second.enforces_constraints;
    TableChanger changer(tree_, place_, dialect_, known->second);
    const bool is_understood = changer.apply(action);
    if (!has_children && is_understood && !changer.breaks_references()) return true;
    const std::string key = syntax::table_key(known->first);
    for (auto& [name, other] : tables_) {
      std::erase_if(other.foreign_keys, [&](const ForeignKey& one) { return syntax::table_key(one.table) == key; });
      // Children and partitions change with their parent.
      if (has_children && !other.has_all_columns && &other != &known->second) forget_table(other);
    }
    return is_understood;
  }

  void set_not_null(Table& table, NodeId change) const {
    const NodeId name = tree_.child(change, Kind::column_name);
    if (name == no_node || tree_.child(change, Kind::not_null) == no_node || !table.enforces_constraints) return;
    const auto column = std::ranges::find(table.columns, tree_.value(name), &Column::name);
    if (column != table.columns.end()) column->not_null = says(tree_.child(change, Kind::not_null), "NOT");
  }

  void apply_action(Table& table, const StatementView& statement, NodeId action) {
    const Kind kind = tree_.kind(action);
    if (kind == Kind::table_action || kind == Kind::alter_column) drop_unchecked_keys(table, action);
    if (kind == Kind::table_action) apply_option(table, action);
    if (kind == Kind::alter_column && is_always_checked(action) && !statement.says("ONLY"))
      set_not_null(table, tree_.child(action, Kind::column_change));
    // SELECT * leaves such a column out.
    if (kind == Kind::alter_column && (says(tree_.child(action, Kind::column_change), "INVISIBLE") ||
                                       says(tree_.child(action, Kind::column_change), "HIDDEN")))
      table.has_all_columns = false;
    if (kind != Kind::add_column && (kind != Kind::add_constraint || statement.says("NOCHECK"))) return;
    const std::size_t keys = table.keys.size();
    add_elements(table, action);
    if (table.keys.size() > keys && table.partitions > 0 && statement.says("ONLY")) {
      const NodeId name = tree_.child(action + 1, Kind::name);
      partitioned_keys_.emplace(
          name == no_node ? "" : syntax::table_key(tree_.value(name)),
          PartitionedKey{syntax::table_key(statement.name()), static_cast<long>(table.partitions)});
    }
  }

  /// The key of the table that an action names after its first `words` words, as in ATTACH PARTITION s.t.
  [[nodiscard]] std::string table_named_by(NodeId action, NodeId words) const {
    NodeId name = std::min(action + 1 + words, tree_.end(action) - 1);
    while (name + 2 < tree_.end(action) && tree_.value(name + 1) == ".") name += 2;
    return syntax::table_key(tree_.value(name));
  }

  void change_other_table(NodeId action) {
    const std::string_view verb = tree_.value(action + 1);
    if (text::is_one_of(verb, {"INHERIT"})) make_parents({table_named_by(action, 1)});
    if (text::is_one_of(verb, {"SWAP"})) for_each_named({table_named_by(action, 2)}, forget_table);
    // It will gain the new columns of its parent.
    if (text::is_one_of(verb, {"ATTACH"}))
      for_each_named({table_named_by(action, 2)}, [](Table& child) { child.has_all_columns = false; });
  }

  void apply_option(Table& table, NodeId action) {
    if (const std::string collation = collation_in_options(tree_, action); !collation.empty()) {
      table.default_collation = collation;
      for (Column& column : table.columns) {
        if (says(action, "CONVERT")) set_collation(column.type, collation);
      }
    }
    if (names_lax_engine(action)) table.enforces_constraints = false;
    if (says(action, "SECURITY") && says(action, "ENABLE")) table.hides_rows = true;
    if (says(action, "ROW") && (says(action, "POLICY") || says(action, "FILTER"))) table.hides_rows = true;
    if (says(action, "INHERIT") && !says(action, "NO")) table.has_all_columns = false;
    if (says(action, "ATTACH")) ++table.partitions;
    if (says(action, "SWAP") || (says(action, "SET") && (says(action, "SCHEMA") || says(action, "UNUSED"))))
      forget_table(table);
  }

  void drop_unchecked_keys(Table& table, NodeId action) const {
    if (is_always_checked(action) && !says(action, "NOCHECK")) return;
    table.foreign_keys.clear();
    if (!says(action, "NOCHECK")) table.keys.clear();
  }

  [[nodiscard]] bool takes_facts_away(NodeId action) const {
    switch (tree_.kind(action)) {
      case Kind::drop_column:
      case Kind::drop_constraint:
      case Kind::rename: return true;
      case Kind::add_column: return says(action, "REPLACE");
      case Kind::alter_column: return !only_adds_to_column(tree_, action);
      default: return false;
    }
  }

  void drop(NodeId statement) {
    for (const NodeId name : tree_.children(statement)) {
      if (tree_.kind(name) != Kind::table_name) continue;
      const auto known = find_changed(std::string(tree_.value(name)));
      if (known != tables_.end()) erase(std::string(known->first));
    }
  }

  /// A key that ALTER TABLE ONLY gives to a partitioned table holds once the index of each partition is attached.
  struct PartitionedKey {
    std::string table;
    long missing_partitions = 0;
  };

  std::span<const sql::Unparsed> unparsed_;
  sql::Dialect dialect_;
  Schema& schema_;
  Tables& tables_;
  bool is_redirected_ = false;  ///< By USE or a search path, so that a bare name may mean a table in any schema.
  std::multimap<std::string, PartitionedKey> partitioned_keys_;  ///< By the `table_key` of the constraint.
  std::multimap<std::string, std::string> names_;                ///< Of the tables, by `table_key`.
  // The order of events in this script. Tables from earlier scripts were created at 0.
  std::size_t clock_ = 0;
  std::map<std::string, std::size_t> creations_;   ///< By name.
  std::map<std::string, std::size_t> last_drops_;  ///< By `table_key`.
};

std::vector<std::string> other_spellings(std::string_view table) {
  std::vector<std::string> names;
  for (const std::string_view schema : {"public.", "dbo.", "main."}) {
    names.push_back(table.starts_with(schema) ? std::string(table.substr(schema.size()))
                                              : std::string(schema).append(table));
  }
  return names;
}

void drop_constraints(Table& table) {
  table.keys.clear();
  table.foreign_keys.clear();
  for (Column& column : table.columns) column.not_null = false;
}

void Schema::read(const text::Source& script, std::optional<sql::DialectId> dialect, TableReader::Place place) {
  if (!place) place = [&](text::Offset offset) { return script.place(offset); };
  try {
    const sql::DialectId picked = sql::named_or_guessed(dialect, {script.text()});
    sql::Parsed parsed = sql::parse(script.text(), {picked, !dialect});
    if (!ScriptReader(parsed, picked, place, *this).read()) {
      throw text::FileError(script.name(), "holds no CREATE TABLE statement outside a block, so it is no schema");
    }
    scripts_.push_back(
        std::make_shared<SchemaScript>(SchemaScript{std::string(script.text()), std::move(parsed.tree)}));
  } catch (const sql::LimitExceeded& error) {
    throw text::FileError(place(error.where()), error.what());
  }
}

const Table* Schema::find(std::string_view name) const {
  const auto found = tables_.find(name);
  return found == tables_.end() ? nullptr : &found->second;
}

}  // namespace sqldistill::catalog
