#include "impact/lost_columns.h"

#include <algorithm>
#include <set>

#include "impact/migrations.h"
#include "impact/trace_query.h"
#include "impact/traceable.h"
#include "syntax/annotations.h"
#include "syntax/clauses.h"
#include "syntax/names.h"
#include "syntax/needs.h"
#include "text/ascii.h"

namespace sqldistill::impact {
namespace lost_columns {
namespace {

using tree::Kind;
using tree::no_node;
using tree::NodeId;

struct Table {
  std::string name;
  const TableState* state;
  /// Its `changes` are the lost columns.
  plan::Flow flow{};
};

/// The tables after the change, each with the columns that it has lost.
class Tables {
 public:
  Tables(const FinalState& before, const FinalState& after) {
    for (const auto& [name, state] : after.tables) {
      const auto old = before.tables.find(name);
      by_key_.emplace(syntax::table_key(name), tables_.size());
      tables_.push_back({name, &state});
      compare(old == before.tables.end() ? TableState{} : old->second, tables_.back());
    }
  }

  [[nodiscard]] bool has_losses() const { return !lost_.empty(); }
  [[nodiscard]] bool is_lost_anywhere(const std::string& column) const { return lost_.contains(column); }
  [[nodiscard]] const Table& at(std::size_t index) const { return tables_[index]; }

  /// A qualifier that is left out fits any, if that leaves one table.
  [[nodiscard]] const Table* find(std::string_view written) const {
    const std::string name = syntax::relation_name(written);
    const std::string key = syntax::table_key(written);
    const auto [first, end] = by_key_.equal_range(key);
    for (auto one = first; one != end; ++one) {
      if (tables_[one->second].name == name) return &tables_[one->second];
    }
    return syntax::loose_name(written) == key && std::distance(first, end) == 1 ? &tables_[first->second] : nullptr;
  }

 private:
  void compare(const TableState& before, Table& table) {
    const auto lose = [&](const std::string& column) {
      table.flow.changes[column] = {plan::ColumnChange::How::removed,
                                    {static_cast<std::uint32_t>(tables_.size() - 1), column}};
      lost_.insert(column);
    };
    if (table.state->is_complete) table.flow.columns.emplace();
    for (const auto& [column, exists] : table.state->columns) {
      if (exists && table.flow.columns) table.flow.columns->push_back(column);
      if (!exists && !before.columns.contains(column)) lose(column);
    }
    for (const auto& [column, existed] : before.columns) {
      const bool is_known = table.state->is_complete || table.state->columns.contains(column);
      if (existed && is_known && !table.state->has(column)) lose(column);
    }
  }

  std::vector<Table> tables_;
  std::multimap<std::string, std::size_t> by_key_;
  Names lost_;
};

/// The name after ON. Empty for anything but a trigger.
std::string table_of_trigger(const tree::Tree& tree, NodeId trigger) {
  if (tree.kind(trigger) != Kind::create_trigger) return "";
  for (const NodeId part : tree.children(trigger)) {
    NodeId name = part + 1;
    if (syntax::lists_word(tree.value(part), "ON")) return syntax::take_dotted_name(tree, name, tree.end(trigger));
  }
  return "";
}

bool changes_rows(Kind kind) {
  return kind == Kind::insert || kind == Kind::update || kind == Kind::delete_ || kind == Kind::merge;
}

class ReadFinder {
 public:
  /// `row_tables` are those that NEW and OLD stand for.
  ReadFinder(const Tables& tables, const Reader& reader, std::vector<const Table*> row_tables)
      : tables_(tables),
        reader_(reader),
        script_(*reader.script),
        tree_(script_.version.tree),
        row_tables_(std::move(row_tables)) {}

  std::map<NodeId, const Table*> find() && {
    bool names_lost_column = false;
    for (NodeId node = reader_.statement; node < tree_.end(reader_.statement); ++node) {
      if (!may_be_lost_column(node)) continue;
      names_lost_column = true;
      if (const Table* table = resolve(node)) found_.emplace(node, table);
    }
    for (NodeId node = reader_.statement; names_lost_column && node < tree_.end(reader_.statement);) {
      if (tree_.kind(node) == Kind::query) trace(node);
      node = tree_.kind(node) == Kind::query ? tree_.end(node) : node + 1;
    }
    return std::move(found_);
  }

 private:
  [[nodiscard]] bool may_be_lost_column(NodeId node) const {
    const Kind kind = tree_.kind(node);
    if ((kind != Kind::column && kind != Kind::column_name) ||
        !tables_.is_lost_anywhere(syntax::table_key(tree_.value(node))))
      return false;
    const NodeId parent = tree_.parent(node);
    if (kind == Kind::column_name)
      return tree_.kind(parent) == Kind::assignment || changes_rows(tree_.kind(tree_.parent(parent)));
    // sqlc.arg(name) is a parameter.
    if (tree_.kind(parent) == Kind::arguments && text::starts_with_ignoring_case(tree_.value(parent - 1), "sqlc."))
      return false;
    const bind::NameUse* use = script_.bindings.use_at(node);
    if (use == nullptr || (tree_.kind(parent) == Kind::assignment && node == parent + 1)) return true;
    const auto is_variable = [&](NodeId one) {
      return one != no_node && (tree_.kind(one) == Kind::declaration || tree_.kind(one) == Kind::routine_parameter);
    };
    return !is_variable(use->definition) && std::ranges::none_of(use->alternatives, is_variable);
  }

  /// This finds the reads that reach a table through a `*`.
  void trace(NodeId query) {
    if (!is_traceable(tree_, query) || syntax::StatementView(tree_, query).action() != syntax::Action::query) return;
    const plan::Lineage lineage = trace_query(tree_, query, reader_.file->dialect, [&](NodeId name) {
      const Table* table = tables_.find(tree_.value(name));
      return table == nullptr ? nullptr : &table->flow;
    });
    for (const plan::BrokenRead& read : lineage.broken_reads) {
      const Table& table = tables_.at(read.cause.input);
      if (may_be_lost_column(read.node) && table.flow.changes.contains(syntax::table_key(tree_.value(read.node))))
        found_.emplace(read.node, &table);
    }
  }

  /// Null for a CTE, a derived table, and a table that the scripts do not show.
  [[nodiscard]] const Table* table_of(NodeId source) const {
    const NodeId name = tree_.child(source, Kind::table_name);
    return name == no_node || script_.bindings.cte_named_by(tree_, name) != no_node ? nullptr
                                                                                    : tables_.find(tree_.value(name));
  }

  [[nodiscard]] std::vector<NodeId> sources_of(NodeId scope, NodeId column) const {
    const Kind kind = tree_.kind(scope);
    if (kind != Kind::select && !changes_rows(kind)) return {};
    const NodeId query = tree_.child(scope, Kind::query);
    if (kind == Kind::insert && query != no_node && tree_.contains(query, column)) return {};
    return syntax::sources_of(tree_, scope);
  }

  [[nodiscard]] bool is_called(NodeId source, const std::string& qualifier) const {
    const NodeId alias = tree_.child(source, Kind::table_alias);
    const NodeId name = alias != no_node ? alias : tree_.child(source, Kind::table_name);
    return (name != no_node && syntax::table_key(tree_.value(name)) == qualifier) ||
           (qualifier == "excluded" && tree_.kind(source) == Kind::target);
  }

  /// The table that has lost the column, unless another in its scope has one of that name.
  [[nodiscard]] const Table* resolve(NodeId node) const {
    const std::vector<std::string> parts = syntax::loose_parts(tree_.value(node));
    const std::string& column = parts.back();
    const std::string qualifier = parts.size() > 1 ? parts[parts.size() - 2] : "";
    const auto has_lost = [&](const Table* table) { return table != nullptr && table->flow.changes.contains(column); };
    const NodeId definition = script_.bindings.definition_of(node);
    if (definition != no_node && tree_.kind(definition) == Kind::select_item) return nullptr;
    for (NodeId scope = node; scope != tree::root; scope = tree_.parent(scope)) {
      std::vector<const Table*> tables;
      for (const NodeId source : sources_of(scope, node)) {
        if (qualifier.empty() || is_called(source, qualifier)) tables.push_back(table_of(source));
      }
      const auto has_it = [&](const Table* table) { return table != nullptr && table->state->has(column); };
      if (std::ranges::any_of(tables, has_it)) return nullptr;
      if (const auto found = std::ranges::find_if(tables, has_lost); found != tables.end()) return *found;
      const auto may_have_it = [](const Table* table) { return table == nullptr || !table->state->is_complete; };
      if (qualifier.empty() ? std::ranges::any_of(tables, may_have_it) : !tables.empty()) return nullptr;
    }
    const auto found = std::ranges::find_if(row_tables_, has_lost);
    return text::is_one_of(qualifier, {"new", "old"}) && found != row_tables_.end() ? *found : nullptr;
  }

  const Tables& tables_;
  const Reader& reader_;
  const Script& script_;
  const tree::Tree& tree_;
  std::vector<const Table*> row_tables_;
  std::map<NodeId, const Table*> found_;
};

/// By the `table_key` of each trigger, and of the function that it calls.
std::multimap<std::string, const Table*> tables_of_triggers(const Tables& tables, std::span<const Reader> readers) {
  std::multimap<std::string, const Table*> found;
  for (const Reader& reader : readers) {
    const tree::Tree& tree = reader.script->version.tree;
    const std::string name = table_of_trigger(tree, reader.statement);
    if (name.empty()) continue;
    found.emplace(syntax::table_key(reader.name), tables.find(name));
    const NodeId last = tree::last_child(tree, reader.statement);
    if (tree.kind(last) == Kind::option_list) found.emplace(syntax::table_key(tree.value(last - 1)), tables.find(name));
  }
  return found;
}

}  // namespace
}  // namespace lost_columns

void add_reads_of_lost_columns(std::span<const File> files, std::vector<StaleRead>& reads) {
  const FinalState after = run_migrations(files, Revision::after);
  if (after.tables.empty()) return;
  const lost_columns::Tables tables(run_migrations(files, Revision::before), after);
  if (!tables.has_losses()) return;
  const auto triggers = lost_columns::tables_of_triggers(tables, after.readers);
  std::set<std::pair<std::string, std::string>> known;
  for (const StaleRead& read : reads) known.emplace(read.place, read.column);
  for (const Reader& reader : after.readers) {
    std::vector<const lost_columns::Table*> row_tables;
    for (auto [one, end] = triggers.equal_range(syntax::table_key(reader.name)); one != end; ++one)
      row_tables.push_back(one->second);
    const compare::Version& version = reader.script->version;
    for (const auto& [node, table] : lost_columns::ReadFinder(tables, reader, std::move(row_tables)).find()) {
      StaleRead read{reader.name, version.source.place(version.tree.span(node).begin), table->name,
                     syntax::table_key(version.tree.value(node))};
      if (known.emplace(read.place, read.column).second) reads.push_back(std::move(read));
    }
  }
}

}  // namespace sqldistill::impact
