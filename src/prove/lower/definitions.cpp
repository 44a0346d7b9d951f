// CREATE TABLE, with each constraint in one spelling, whether it stands beside its column or after the columns.

#include <algorithm>
#include <map>

#include "bind/implicit_casts.h"
#include "catalog/table_reader.h"
#include "prove/lower/lowerer.h"
#include "syntax/names.h"
#include "text/ascii.h"

namespace sqldistill::prove {
namespace {

using tree::Kind;
using tree::no_node;
using tree::NodeId;

class TableLowerer {
 public:
  using Nodes = StatementText::Nodes;

  TableLowerer(Lowerer& lowerer, NodeId node, const StatementOptions& options)
      : lowerer_(lowerer),
        context_(lowerer.context),
        tree_(lowerer.tree),
        node_(node),
        table_(lowerer.plan.table.value()),
        options_(options),
        checks_stay_apart_(has(Trait::checks_belong_to_columns)) {}

  Term lower();

 private:
  [[nodiscard]] bool has(Trait trait) const { return context_.has(trait); }
  [[nodiscard]] Kind kind(NodeId node) const { return tree_.kind(node); }
  [[nodiscard]] std::string_view value(NodeId node) const { return tree_.value(node); }
  [[nodiscard]] Nodes children(NodeId node) const { return {tree_.children(node).begin(), tree_.children(node).end()}; }
  Term verbatim(const Nodes& nodes) { return lowerer_.text.verbatim(nodes); }

  [[nodiscard]] bool can_stand_apart(NodeId part) const;
  [[nodiscard]] bool order_of_parts_counts(const Nodes& parts) const;
  Term column_definition(NodeId node, const std::set<std::string>& primary_key);
  Term default_value(NodeId node);
  void add_constraint(const Nodes& parts, std::string_view column);
  Term constraint(const Nodes& parts, std::string_view column);
  [[nodiscard]] std::vector<std::string> columns_in(NodeId top) const;
  void add_check(NodeId check, std::string_view column, Terms& pieces);
  [[nodiscard]] std::string check_series(NodeId check, bool is_postgres) const;
  [[nodiscard]] std::string name_series(const Nodes& parts, std::string_view column) const;

  Lowerer& lowerer_;
  Context& context_;
  const tree::Tree& tree_;
  NodeId node_;
  const plan::TableDefinition& table_;
  const StatementOptions& options_;
  bool checks_stay_apart_;
  Terms constraints_;
  // Their order decides which key an upsert hits, and which foreign key acts first.
  Terms unique_keys_;
  Terms foreign_keys_;
  bool foreign_keys_act_ = false;
  std::map<std::string, Terms> series_;  ///< By `name_series`.
};

Term TableLowerer::lower() {
  const NodeId elements = tree_.child(node_, Kind::table_elements);
  const std::optional<catalog::Table> table = catalog::read_table(tree_, node_);
  if (!table) throw Unsupported(node_);
  // A condition reads the columns by their names alone: their own constraints say nothing about it.
  for (const plan::Field& field : table_.columns)
    lowerer_.define(field.column, context_.make({Op::column, std::string(field.name)}, {context_.word(field.name)}));
  std::set<std::string> primary_key;
  for (const catalog::Key& key : table->keys) {
    for (const std::size_t at : key.columns) {
      if (key.is_primary) primary_key.insert(table->columns[at].name);
    }
  }
  Terms columns;
  for (const NodeId element : children(elements)) {
    if (kind(element) == Kind::table_constraint) {
      const NodeId next = tree_.end(element);
      require(!has(Trait::constraints_come_last) || next == tree_.end(elements) || kind(next) == Kind::table_constraint,
              element);
      add_constraint(children(element), "");
    } else if (require(kind(element) == Kind::column_definition && !tree_.is_leaf(element), element);
               !options_.left_out_columns.contains(std::string(value(element + 1)))) {
      columns.push_back(column_definition(element, primary_key));
    }
  }
  context_.trace->ignored_order(Rule::definition_spelling, constraints_);
  const Terms ordered{context_.tuple(has(Trait::upserts_take_first_key) ? unique_keys_ : Terms{}),
                      context_.tuple(foreign_keys_act_ ? foreign_keys_ : Terms{})};
  Terms body{context_.tuple(std::move(columns)), context_.make({Op::bag}, constraints_)};
  for (const Term list : ordered) {
    if (list->children.size() > 1) body.push_back(context_.clause("in order", list->children));
  }
  for (const auto& [name, series] : series_) {
    if (series.size() > 1) body.push_back(context_.clause("named in order", series));
  }
  return lowerer_.text.definition({{elements, context_.clause("elements", std::move(body))}});
}

void TableLowerer::add_constraint(const Nodes& parts, std::string_view column) {
  const Term term = constraints_.emplace_back(constraint(parts, column));
  if (const std::string series = name_series(parts, column); !series.empty()) series_[series].push_back(term);
  const auto says = [&](std::string_view word) {
    return std::ranges::any_of(parts, [&](NodeId part) { return syntax::mentions(tree_, part, word); });
  };
  if (std::ranges::count(parts, Kind::references, [&](NodeId part) { return kind(part); }) > 0) {
    foreign_keys_.push_back(term);
    foreign_keys_act_ = foreign_keys_act_ || says("cascade") || says("set");
  } else if (says("unique") || (says("primary") && has(Trait::loose_types))) {
    // MySQL always tries the primary key first.
    unique_keys_.push_back(term);
  }
}

/// By `table_key`, in their order.
std::vector<std::string> TableLowerer::columns_in(NodeId top) const {
  std::vector<std::string> names;
  for (NodeId node = top; node < tree_.end(top); ++node) {
    if (kind(node) == Kind::column || kind(node) == Kind::column_name) names.push_back(syntax::table_key(value(node)));
  }
  return names;
}

/// PostgreSQL names a check after its column, if it reads just one.
std::string TableLowerer::check_series(NodeId check, bool is_postgres) const {
  const std::vector<std::string> read = columns_in(check);
  const bool reads_one = !read.empty() && std::ranges::count(read, read[0]) == std::ssize(read);
  return is_postgres && reads_one ? "check " + read[0] : "check";
}

/// Constraints whose made-up names would be the same are numbered in their order, and a later migration drops one by
/// that name. This is equal for such constraints, and empty where the order decides no name.
std::string TableLowerer::name_series(const Nodes& parts, std::string_view column) const {
  if (!context_.dialect.is_in(sql::in::postgres | sql::in::redshift | sql::in::mysql | sql::in::generic)) return "";
  const bool is_postgres = context_.dialect.is_in(sql::in::postgres | sql::in::redshift);
  const auto find = [&](Kind wanted) {
    const auto found = std::ranges::find(parts, wanted, [&](NodeId part) { return kind(part); });
    return found == parts.end() ? no_node : *found;
  };
  const bool is_named = kind(parts[0]) == Kind::constraint_name ||
                        (value(parts[0]) == "CONSTRAINT" && parts.size() > 1 && kind(parts[1]) == Kind::name);
  if (const NodeId check = find(Kind::check); check != no_node) return is_named ? "" : check_series(check, is_postgres);
  const NodeId list = std::min(find(Kind::column_list), find(Kind::index_columns));
  std::vector<std::string> columns = list == no_node ? std::vector{syntax::table_key(column)} : columns_in(list);
  // MySQL names an index after its first column.
  if (!is_postgres) columns.resize(1);
  std::string names;
  for (const std::string& name : columns) names += '_' + name;
  if (find(Kind::references) != no_node) return is_named ? "" : is_postgres ? "foreign key" + names : "foreign key";
  // Of two keys on the same columns, PostgreSQL keeps only the first, whatever their names.
  const bool has_own_name = is_named || find(Kind::name) != no_node;
  const bool is_primary = value(kind(parts[0]) == Kind::key ? parts[0] + 1 : parts[0]) == "PRIMARY KEY";
  return is_primary || (has_own_name && context_.dialect.is_in(sql::in::mysql)) ? "" : "key" + names;
}

/// Whether a column's constraint means the same after the columns.
bool TableLowerer::can_stand_apart(NodeId part) const {
  if (kind(part) == Kind::references) return !has(Trait::inline_references_ignored);
  return kind(part) == Kind::check || (kind(part) == Kind::key && tree_.size(part) == 2 &&
                                       text::is_one_of(value(part + 1), {"PRIMARY KEY", "UNIQUE"}));
}

bool TableLowerer::order_of_parts_counts(const Nodes& parts) const {
  // An option such as DEFERRABLE or AUTOINCREMENT belongs to the constraint before it.
  const auto binds_to_constraint = [&](NodeId part) {
    return kind(part) == Kind::column_option && !(tree_.size(part) == 2 && value(part + 1) == "AUTO_INCREMENT");
  };
  // MariaDB takes these only at the end.
  const auto must_be_last = [&](NodeId part) { return kind(part) == Kind::check || kind(part) == Kind::references; };
  if (std::ranges::any_of(parts, binds_to_constraint)) return true;
  const auto has_part = [&](Kind wanted, std::string_view word) {
    return std::ranges::any_of(parts, [&](NodeId part) {
      return kind(part) == wanted && (word.empty() || (tree_.size(part) == 2 && value(part + 1) == word));
    });
  };
  // NULL takes back the NOT NULL that an earlier AUTO_INCREMENT implies, and conflicts with that of an identity.
  if (has_part(Kind::not_null, "NULL") && (has_part(Kind::column_option, "") || has_part(Kind::generated, "")))
    return true;
  // MariaDB wants the expression of a generated column right after its type.
  return context_.dialect.is_in(sql::in::mysql) &&
         (std::any_of(parts.begin(), parts.end() - 1, must_be_last) || has_part(Kind::generated, ""));
}

Term TableLowerer::column_definition(NodeId node, const std::set<std::string>& primary_key) {
  const Nodes parts = children(node);
  const std::string name(value(parts[0]));
  if (order_of_parts_counts(parts)) return verbatim({node});

  Terms head{context_.word(name)};
  Terms properties;
  if (primary_key.contains(name) && has(Trait::primary_key_is_not_null))
    properties.push_back(context_.word("NOT NULL"));
  std::set<Kind> seen;
  Nodes naming;
  for (const NodeId part : std::span(parts).subspan(1)) {
    const bool is_simple = tree_.size(part) == 2;
    const Kind part_kind = kind(part);
    if (part_kind == Kind::constraint_name) {
      naming = {part};
      continue;
    }
    if (can_stand_apart(part)) {
      require(naming.empty() || part_kind == Kind::check || !has(Trait::only_checks_have_inline_names), node_);
      context_.fired(Rule::definition_spelling);
      naming.push_back(part);
      add_constraint(std::exchange(naming, {}), name);
      continue;
    }
    // Of two defaults, the later wins or the statement fails.
    require(naming.empty() && seen.insert(part_kind).second, node_);
    if (part_kind == Kind::type) {
      head.push_back(lower_type(context_, catalog::spell_type(tree_, part)));
    } else if (part_kind == Kind::not_null && is_simple && value(part + 1) == "NOT NULL") {
      if (primary_key.contains(name)) context_.fired(Rule::definition_spelling);
      properties.push_back(context_.word("NOT NULL"));
    } else if (part_kind == Kind::not_null && is_simple && has(Trait::plain_null_constraint) &&
               !primary_key.contains(name) && tree_.kind(parts[1]) == Kind::type &&
               catalog::spell_type(tree_, parts[1]).find("serial") == std::string::npos) {
      context_.fired(Rule::definition_spelling);
    } else if (part_kind == Kind::default_ && !context_.dialect.is_in(sql::in::oracle)) {
      properties.push_back(default_value(part));
    } else if (part_kind == Kind::column_option) {
      properties.push_back(context_.word(value(part + 1)));
    } else {
      head.push_back(verbatim({part}));
    }
  }
  require(naming.empty(), node_);
  context_.trace->ignored_order(Rule::definition_spelling, properties);
  head.push_back(context_.set(std::move(properties)));
  return context_.clause("column", std::move(head));
}

/// Without the cast that PostgreSQL gives a literal there.
Term TableLowerer::default_value(NodeId node) {
  const NodeId type = tree_.child(tree_.parent(node), Kind::type);
  if (!context_.dialect.is_in(sql::in::proper(sql::in::postgres)) || type == no_node || tree_.is_leaf(node))
    return verbatim({node});
  const NodeId literal = bind::literal_under_implicit_casts(tree_, node + 1, catalog::spell_type(tree_, type));
  if (literal == no_node || kind(literal) != Kind::string) return verbatim({node});
  if (literal != node + 1) context_.fired(Rule::definition_spelling);
  return lowerer_.text.verbatim({node}, {}, {{node + 1, literal}});
}

void TableLowerer::add_check(NodeId check, std::string_view column, Terms& pieces) {
  pieces.push_back(context_.word("CHECK"));
  pieces.push_back(context_.make({Op::call, "list"}, {lower_expression(lowerer_, *table_.checks.at(check))}));
  if (!column.empty() && checks_stay_apart_) pieces.push_back(context_.word(column));
  // It is dropped with any column that it names, even in a part that has no effect.
  Terms names;
  for (const std::string& name : columns_in(check)) names.push_back(context_.word(name));
  if (const Term read = context_.set(std::move(names)); read->children.size() > 1) pieces.push_back(read);
}

/// Of the parts of a table constraint, or of a column's with that column's name.
Term TableLowerer::constraint(const Nodes& parts, std::string_view column) {
  Terms pieces;
  const auto add_columns = [&](const Nodes& items) {
    Terms names;
    for (const NodeId item : items) {
      const NodeId name = kind(item) == Kind::index_column && tree_.size(item) == 2 ? item + 1 : item;
      names.push_back(kind(name) == Kind::column || kind(name) == Kind::column_name ? context_.word(value(name))
                                                                                    : verbatim({item}));
    }
    pieces.push_back(context_.make({Op::call, "list"}, items.empty() ? Terms{context_.word(column)} : names));
  };
  for (const NodeId part : parts) {
    switch (kind(part)) {
      case Kind::constraint_name:
        require(tree_.size(part) == 2, part);
        pieces = {context_.word("CONSTRAINT"), verbatim({part + 1})};
        break;
      case Kind::keyword: pieces.push_back(context_.word(value(part))); break;
      case Kind::index_columns:
      case Kind::column_list:
        require(!tree_.is_leaf(part), node_);
        add_columns(children(part));
        break;
      case Kind::key:
        pieces.push_back(context_.word(value(part + 1)));
        add_columns({});
        break;
      case Kind::references:
        if (!column.empty()) {
          pieces.push_back(context_.word("FOREIGN KEY"));
          add_columns({});
        }
        pieces.push_back(verbatim({part}));
        // SQLite drops it with its column, but refuses to drop a column that a table's constraint names.
        if (!column.empty() && context_.dialect.is_in(sql::in::sqlite)) pieces.push_back(context_.word(column));
        break;
      case Kind::check: add_check(part, column, pieces); break;
      default: pieces.push_back(verbatim({part}));
    }
  }
  return context_.clause("constraint", std::move(pieces));
}

}  // namespace

Term lower_table_definition(Lowerer& lowerer, tree::NodeId node, const StatementOptions& options) {
  return TableLowerer(lowerer, node, options).lower();
}

}  // namespace sqldistill::prove
