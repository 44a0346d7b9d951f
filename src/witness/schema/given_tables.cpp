#include "witness/schema/given_tables.h"

#include <algorithm>

#include "catalog/table_reader.h"
#include "syntax/names.h"
#include "syntax/statement_view.h"
#include "text/ascii.h"
#include "witness/values/conversions.h"

namespace sqldistill::witness {
namespace {

using tree::NodeId;
using NodeKind = tree::Kind;

bool is_same_table(std::string_view a, std::string_view b) {
  return a == b || std::ranges::count(catalog::other_spellings(a), b) > 0;
}

std::size_t column_index(const catalog::Table& table, std::string_view name) {
  const auto is_it = [&](const catalog::Column& column) {
    return syntax::name_hash(column.name) == syntax::name_hash(name);
  };
  return static_cast<std::size_t>(std::ranges::find_if(table.columns, is_it) - table.columns.begin());
}

std::string filler_for(const Semantics& engine, std::string_view type) {
  if (type.ends_with("[]") && engine.is_in(sql::in::duckdb)) return "[]";
  if (type.starts_with("json") || type.ends_with("[]")) return "'{}'";
  if (type.starts_with("time")) return "'00:00:00'";
  if (type == "inet" || type == "cidr") return "'192.0.2.1'";
  const bool takes_letters = type.find("char") != std::string_view::npos ||
                             type.find("text") != std::string_view::npos ||
                             type.find("blob") != std::string_view::npos ||
                             type.find("binary") != std::string_view::npos || type == "bytea" || type == "tsvector";
  return takes_letters ? "'a'" : "";
}

std::vector<std::string> strings_under(const tree::Tree& tree, NodeId top) {
  std::vector<std::string> strings;
  for (NodeId node = top; node < tree.end(top); ++node) {
    const std::string_view value = tree.value(node);
    if (value.starts_with('\'') && text::unquoted(value).find_first_of("'\\") == std::string_view::npos)
      strings.emplace_back(text::unquoted(value));
  }
  return strings;
}

/// The `table_key` of what a statement creates, if a table can depend on that. Else empty.
std::string name_of_object(std::string_view sql) {
  const auto next_word = [&] {
    sql = text::trim(sql);
    const std::string_view word = sql.substr(0, sql.find_first_of(" \t\r\n(;"));
    sql.remove_prefix(word.size());
    return word;
  };
  if (!text::is_one_of(next_word(), {"create"}) ||
      !text::is_one_of(next_word(), {"type", "domain", "collation", "sequence", "extension"}))
    return "";
  std::string_view name = next_word();
  while (text::is_one_of(name, {"if", "not", "exists"})) name = next_word();
  return syntax::table_key(name);
}

/// Reads all that the scripts of a schema say about one table.
class DefinitionReader {
 public:
  DefinitionReader(const catalog::Schema& schema, Table& table) : schema_(schema), table_(table) {}

  /// Gives the table with every constraint that it declares. It has no columns if no script makes it.
  catalog::Table read() && {
    for (const auto& script : schema_.scripts()) {
      script_ = script.get();
      for (const NodeId statement : script->tree.children(tree::root)) read_statement(statement);
    }
    add_named_objects();
    return std::move(whole_);
  }

 private:
  [[nodiscard]] std::string text_of(NodeId node) const {
    return std::string(script_->tree.span(node).in(script_->text));
  }

  /// The types, collations and sequences that its definition names must be made first.
  void add_named_objects() {
    std::vector<std::string> objects;
    for (const auto& script : schema_.scripts()) {
      for (const NodeId statement : script->tree.children(tree::root)) {
        const std::string_view sql = script->tree.span(statement).in(script->text);
        const std::string name = name_of_object(sql);
        const auto names_it = [&](const std::string& one) { return syntax::holds_word(one, name); };
        // These extensions give functions, and no type of their name.
        if (name == "uuid-ossp" || name == "pgcrypto") objects.emplace_back(sql);
        if (!name.empty() &&
            (std::ranges::any_of(table_.definitions, names_it) || std::ranges::any_of(table_.amendments, names_it)))
          objects.emplace_back(sql);
      }
    }
    table_.definitions.insert(table_.definitions.begin(), objects.begin(), objects.end());
  }

  void read_statement(NodeId statement) {
    const tree::Tree& tree = script_->tree;
    const NodeKind kind = tree.kind(statement);
    if (kind != NodeKind::create_table && kind != NodeKind::alter_table && kind != NodeKind::create_index) return;
    NodeId name = tree.child(statement, NodeKind::table_name);
    for (const NodeId part : tree.children(statement)) {
      if (kind == NodeKind::create_index && tree.kind(part) == NodeKind::table_name) name = part;
    }
    if (name == tree::no_node || !is_same_table(tree.value(name), table_.name)) return;
    const catalog::TableReader reader(
        tree, [](text::Offset) { return std::string(); }, catalog::TableReader::Constraints::declared);
    if (kind == NodeKind::create_index) return read_index(statement);
    if (kind == NodeKind::create_table) {
      if (!whole_.columns.empty() && syntax::StatementView(tree, statement).is_conditional()) return;
      whole_ = reader.define(statement, "");
      table_.definitions = {text_of(statement)};
      table_.amendments.clear();
      table_.violations.clear();
    } else {
      // An owner, a sequence or the like is not part of a witness.
      if (tree.child(statement, NodeKind::add_column) == tree::no_node &&
          tree.child(statement, NodeKind::add_constraint) == tree::no_node && !sets_not_null(statement))
        return;
      for (const NodeId action : tree.children(statement)) reader.add_elements(whole_, action);
      reader.add_elements(whole_, statement);
      table_.amendments.push_back(text_of(statement));
    }
    require_known_constraints(statement);
    for (NodeId node = statement; node < tree.end(statement); ++node) read_part(node);
  }

  /// The search would not know which rows such a table refuses.
  void require_known_constraints(NodeId statement) const {
    const tree::Tree& tree = script_->tree;
    for (NodeId node = statement; node < tree.end(statement); ++node) {
      const std::string_view words = tree.value(node);
      const bool is_word = tree.kind(node) != NodeKind::string && tree.kind(node) != NodeKind::column_name &&
                           tree.kind(node) != NodeKind::column;
      const bool is_prefix = tree.kind(node) == NodeKind::call && tree.size(node) == 4 &&
                             tree.kind(node + 3) == NodeKind::number &&
                             column_index(table_.declared, tree.value(node + 1)) < table_.columns.size();
      const auto says = [&](std::string_view word) { return syntax::holds_word(words, word); };
      if (is_prefix || (is_word && std::ranges::any_of(std::array{"exclude", "distinct", "full"}, says)))
        throw Unsupported("a constraint of " + table_.name + " is not understood");
    }
    const std::string sql = text::to_lower(text_of(statement));
    if (sql.find("partition by range") != std::string::npos || sql.find("partition by list") != std::string::npos ||
        sql.find("partition by hash") != std::string::npos)
      throw Unsupported(table_.name + " is partitioned");
  }

  /// A generated value must not fail, or be NULL where that is forbidden.
  void read_generation(NodeId generated, bool is_required) {
    const tree::Tree& tree = script_->tree;
    for (const NodeId part : tree.children(generated)) {
      const std::string value = text_of(part);
      if (tree.kind(part) == NodeKind::parentheses && (is_required || value.find_first_of("/%") != std::string::npos))
        table_.violations.push_back(" WHERE (" + value + ") IS NULL");
    }
  }

  bool sets_not_null(NodeId statement) {
    const tree::Tree& tree = script_->tree;
    bool is_found = false;
    for (const NodeId action : tree.children(statement)) {
      const NodeId name =
          tree.kind(action) == NodeKind::alter_column ? tree.child(action, NodeKind::column_name) : tree::no_node;
      const std::size_t at = name == tree::no_node ? SIZE_MAX : column_index(table_.declared, tree.value(name));
      if (at < table_.columns.size() && syntax::holds_word(text_of(action), "null"))
        table_.columns[at].not_null = is_found = true;
    }
    return is_found;
  }

  void read_index(NodeId statement) {
    const tree::Tree& tree = script_->tree;
    const NodeId list = tree.child(statement, NodeKind::index_columns);
    if (list == tree::no_node || !syntax::says(tree, statement, "UNIQUE")) return;
    std::string keys;
    std::string filter;
    for (const NodeId item : tree.children(list)) {
      const std::string key = text_of(tree.is_leaf(item) ? item : item + 1);
      keys.append(keys.empty() ? "" : ", ").append(key);
    }
    if (const NodeId where = tree.child(statement, NodeKind::where); where != tree::no_node)
      filter = " WHERE " + text_of(where + 1);
    table_.violations.push_back(filter + " GROUP BY " + keys + " HAVING count(*) > 1");
    table_.amendments.push_back(text_of(statement));
  }

  /// pg_dump writes `x IN (a, b)` as `x = ANY (ARRAY[a, b])`, which the plan does not model.
  [[nodiscard]] std::string with_plain_lists(NodeId condition) const {
    const tree::Tree& tree = script_->tree;
    const text::Offset start = tree.span(condition).begin;
    std::string sql = text_of(condition);
    for (NodeId node = tree.end(condition); node-- > condition + 1;) {
      if (tree.kind(node) != NodeKind::quantified || tree.value(node - 1) != "=" || tree.value(node + 1) != "ANY")
        continue;
      NodeId array = node + 2;
      while (tree.kind(array) == NodeKind::list || tree.kind(array) == NodeKind::cast) ++array;
      if (tree.kind(array) != NodeKind::constructor || tree.kind(array += 2) != NodeKind::array || tree.is_leaf(array))
        continue;
      std::string items;
      for (const NodeId item : tree.children(array)) items.append(items.empty() ? "" : ", ").append(text_of(item));
      const text::Offset from = tree.span(node - 1).begin;
      sql.replace(from - start, tree.span(node).end - from, " IN (" + items + ')');
    }
    return sql;
  }

  void read_part(NodeId node) {
    const tree::Tree& tree = script_->tree;
    if (tree.kind(node) == NodeKind::check && !tree.is_leaf(node))
      table_.violations.push_back(" WHERE NOT (" + with_plain_lists(node + 1) + ')');
    if (tree.kind(node) != NodeKind::column_definition || tree.is_leaf(node)) return;
    const std::size_t at = column_index(table_.declared, tree.value(node + 1));
    if (at == table_.columns.size()) return;
    Column& column = table_.columns[at];
    const std::string& type = table_.declared.columns[at].type;
    const std::string words = text_of(node);
    column.is_identity = syntax::holds_word(words, "identity") || syntax::holds_word(words, "auto_increment");
    column.is_computed = !column.is_identity && tree.child(node, NodeKind::generated) != tree::no_node;
    if (column.is_computed) read_generation(tree.child(node, NodeKind::generated), syntax::holds_word(words, "not"));
    const NodeId initial = tree.child(node, NodeKind::default_);
    const bool is_numbered = column.is_identity || type.find("serial") != std::string::npos;
    column.not_null = column.not_null || is_numbered;
    column.has_default = is_numbered || initial != tree::no_node;
    if (initial != tree::no_node && tree.size(initial) == 2) column.default_text = tree.value(initial + 1);
    if (column.type.kind != Kind::unknown || type.ends_with("]")) return;
    if (type.starts_with("enum(")) column.choices = strings_under(tree, tree.child(node, NodeKind::type));
    if (column.choices.empty() && !type.empty()) read_enum(type, column);
    if (!column.choices.empty()) column.type = {.kind = Kind::text, .is_enum = true};
  }

  void read_enum(const std::string& type, Column& column) {
    for (const auto& script : schema_.scripts()) {
      for (const NodeId statement : script->tree.children(tree::root)) {
        const syntax::StatementView view(script->tree, statement);
        if (!view.is(syntax::Action::create, syntax::ObjectKind::type)) continue;
        const std::string_view sql = script->tree.span(statement).in(script->text);
        if (syntax::holds_word(sql, "enum") && name_of_object(sql) == syntax::table_key(type))
          column.choices = strings_under(script->tree, statement);
      }
    }
  }

  const catalog::Schema& schema_;
  Table& table_;
  const catalog::SchemaScript* script_ = nullptr;
  catalog::Table whole_;
};

/// Gives the constraints that lead to other tables.
std::vector<catalog::ForeignKey> describe(const Semantics& engine, const catalog::Schema& schema, Table& table) {
  for (const catalog::Column& column : table.declared.columns)
    table.columns.push_back({.type = type_named(engine, column.type), .filler = filler_for(engine, column.type)});
  if (table.declared.is_reshaped) throw Unsupported("the schema drops, renames or redefines a part of " + table.name);
  catalog::Table whole;
  try {
    whole = DefinitionReader(schema, table).read();
  } catch (const text::FileError&) {
    throw Unsupported("the definition of " + table.name + " is not understood");
  }
  if (whole.columns.size() != table.columns.size()) whole = table.declared;
  for (std::size_t at = 0; at < table.columns.size(); ++at) table.columns[at].not_null |= whole.columns[at].not_null;
  for (const catalog::Key& key : whole.keys) {
    table.keys.insert(key.is_primary ? table.keys.begin() : table.keys.end(), key.columns);
    for (const std::size_t at : key.columns) table.columns[at].not_null |= key.is_primary;
  }
  return std::move(whole.foreign_keys);
}

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion): each call adds a table, up to a limit.
void add_given_table(const Semantics& engine, const catalog::Schema& schema, std::string_view name, Tables& tables) {
  constexpr std::size_t most_tables = 200;
  if (tables.index_of(name) != SIZE_MAX) return;
  std::vector<std::string> names = catalog::other_spellings(name);
  names.insert(names.begin(), std::string(name));
  const auto known = std::ranges::find_if(names, [&](const std::string& one) { return schema.find(one) != nullptr; });
  if (known == names.end()) {
    if (schema.has_view(syntax::table_key(name)))
      throw Unsupported(std::string(name) + " is a view, and views are not followed");
    return;
  }
  const catalog::Table& declared = *schema.find(*known);
  if (!declared.has_all_columns || declared.columns.empty())
    throw Unsupported("not all columns of " + *known + " are known");
  if (tables.all.size() == most_tables) throw Unsupported("its foreign keys lead to too many tables");
  const std::size_t index = tables.all.size();
  tables.all.push_back({syntax::is_model_reference(*known) ? syntax::table_key(*known) : *known, declared});
  for (const catalog::ForeignKey& key : describe(engine, schema, tables.all[index])) {
    add_given_table(engine, schema, key.table, tables);
    ForeignKey link{key.columns, tables.index_of(key.table), {}};
    if (link.parent == SIZE_MAX)
      throw Unsupported("the schema lacks " + key.table + ", to which " + *known + " refers");
    const Table& parent = tables.all[link.parent];
    for (const std::string& column : key.table_columns)
      link.parent_columns.push_back(column_index(parent.declared, column));
    if (key.table_columns.empty() && !parent.keys.empty()) link.parent_columns = parent.keys[0];
    if (link.parent_columns.size() != link.columns.size() ||
        std::ranges::max(link.parent_columns) >= parent.columns.size())
      throw Unsupported("a foreign key of " + *known + " does not fit " + key.table);
    tables.all[index].foreign_keys.push_back(std::move(link));
  }
}

}  // namespace sqldistill::witness
