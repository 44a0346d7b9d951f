#include "bind/variable_places.h"

#include <algorithm>
#include <array>

#include "bind/binder.h"
#include "sql/lex/words.h"
#include "syntax/names.h"
#include "syntax/statement_view.h"
#include "text/ascii.h"

namespace sqldistill::bind {
namespace {

/// A name directly under one of these is an expression, whichever child it is.
constexpr std::array holders_of_values{
    Kind::logical, Kind::unary,          Kind::parentheses, Kind::array,          Kind::case_expression,
    Kind::when,    Kind::otherwise,      Kind::cast,        Kind::subscript,      Kind::member,
    Kind::collate, Kind::attribute,      Kind::interval,    Kind::quantified,     Kind::filter,
    Kind::star,    Kind::select_item,    Kind::where,       Kind::having,         Kind::on,
    Kind::row,     Kind::limit,          Kind::offset,      Kind::fetch,          Kind::initial_value,
    Kind::assign,  Kind::if_statement,   Kind::else_if,     Kind::loop,           Kind::case_statement,
    Kind::jump,    Kind::when_branch,    Kind::loop_range,  Kind::print,          Kind::return_statement,
    Kind::execute, Kind::execute_option, Kind::bound_value, Kind::procedure_call, Kind::cursor_statement};

Place place_in_assignment(const tree::Tree& tree, NodeId assignment, bool is_target) {
  const NodeId owner = tree.parent(assignment);
  switch (tree.kind(owner)) {
    case Kind::set_statement: return tree.child(owner, Kind::keyword) == no_node ? Place::value : Place::doubtful;
    // GET DIAGNOSTICS
    case Kind::cursor_statement: return is_target ? Place::value : Place::doubtful;
    default: return is_target ? Place::other : Place::value;
  }
}

/// Some functions take a keyword there, or a column alone, or put the name into their result.
Place place_in_call(const tree::Tree& tree, NodeId name, NodeId arguments, const sql::Dialect& dialect) {
  const NodeId call = tree.parent(arguments);
  if (tree.kind(call) != Kind::call || tree.kind(call + 1) != Kind::function_name) return Place::value;
  const std::string function = syntax::table_key(tree.value(call + 1));
  const catalog::Function facts = catalog::find_function(dialect, function);
  const bool is_first = tree.contains(arguments + 1, name) && name <= arguments + 2;
  const bool is_word = is_first ? text::is_one_of(function, {"extract", "get_format", "timestampadd", "timestampdiff"})
                                : text::is_one_of(function, {"convert", "normalize", "treat", "weight_string"}) ||
                                      (tree.kind(name - 1) == Kind::keyword &&
                                       !text::is_one_of(tree.value(name - 1), {"from", "for", "in", "distinct"}));
  const bool reads_name = facts.is(catalog::fact::reads_names) || function.starts_with("xml") ||
                          function.starts_with("sys_xml") ||
                          text::is_one_of(function, {"values", "value", "default", "ref", "name_const"}) ||
                          (function.starts_with("json") && dialect.is_in(sql::in::oracle)) ||
                          (facts.is(catalog::fact::takes_unit) && !dialect.is_in(sql::in::postgres) &&
                           sql::word_info(sql::find_word(tree.value(name))).is(sql::Word::time_unit));
  return is_word || reads_name ? Place::doubtful : Place::value;
}

Place place_in_list(const tree::Tree& tree, NodeId list) {
  const NodeId owner = tree.parent(list);
  const Kind kind = tree.kind(owner);
  if (kind == Kind::assignment) return place_in_assignment(tree, owner, list == owner + 1);
  const bool is_value = kind == Kind::comparison || kind == Kind::constructor || kind == Kind::operation ||
                        std::ranges::count(holders_of_values, kind) > 0;
  return is_value ? Place::value : Place::doubtful;
}

}  // namespace

Place place_of(const tree::Tree& tree, NodeId name, const sql::Dialect& dialect) {
  const NodeId holder = tree.parent(name);
  const bool is_first = name == holder + 1;
  switch (tree.kind(holder)) {
    case Kind::assignment: return place_in_assignment(tree, holder, is_first);
    case Kind::arguments: return place_in_call(tree, name, holder, dialect);
    case Kind::argument: return place_in_call(tree, name, tree.parent(holder), dialect);
    case Kind::list: return place_in_list(tree, holder);
    case Kind::operation: {
      const bool names_argument = is_first && !tree.is_leaf(holder) && tree.size(holder) > 2 &&
                                  text::is_one_of(tree.value(name + 1), {"=>", ":="});
      return names_argument ? Place::other : Place::value;
    }
    // As in `x IS JSON`
    case Kind::comparison:
      return text::is_one_of(tree.value(name - 1), {"IS", "IS NOT"}) ? Place::doubtful : Place::value;
    case Kind::raise: {
      // PL/pgSQL takes the name of a condition there.
      const bool is_condition = name == holder + 2 && tree.value(holder + 1).starts_with("RAISE");
      return is_condition ? Place::doubtful : Place::value;
    }
    default: return std::ranges::count(holders_of_values, tree.kind(holder)) > 0 ? Place::value : Place::doubtful;
  }
}

NodeId item_named_after(const tree::Tree& tree, NodeId node) {
  constexpr std::array passing{Kind::cast,      Kind::parentheses, Kind::collate,
                               Kind::subscript, Kind::otherwise,   Kind::case_expression};
  NodeId holder = tree.parent(node);
  while (std::ranges::count(passing, tree.kind(holder)) > 0) holder = tree.parent(holder);
  return tree.kind(holder) == Kind::select_item && tree.child(holder, Kind::alias) == no_node ? holder : no_node;
}

Rivals::Rivals(const tree::Tree& tree, NodeId statement, const Options& options) : tree_(tree), statement_(statement) {
  for (NodeId node = statement; node < tree.end(statement); ++node) {
    const Kind kind = tree.kind(node);
    if (tree.is_leaf(node)) {
      add_leaf(node);
    } else if (kind == Kind::table) {
      add_table(node, options);
    } else if (kind == Kind::conflict) {
      tables_.insert("excluded");
    } else if (kind == Kind::merge || kind == Kind::table_query ||
               (kind == Kind::query && is_derived(tree, node) && makes_up_names(node))) {
      has_unknown_columns_ = true;
    }
  }
}

void Rivals::add_leaf(NodeId node) {
  const NodeId holder = tree_.parent(node);
  const std::string_view value = tree_.value(node);
  const auto add_words = [&](std::set<std::string>& words) {
    for (std::string& word : syntax::loose_words(value)) words.insert(std::move(word));
    for (std::string& part : syntax::loose_parts(value)) words.insert(std::move(part));
  };
  switch (tree_.kind(node)) {
    case Kind::table_name:
    case Kind::table_alias:
      if (tree_.kind(holder) != Kind::into_target) add_words(tables_);
      return;
    case Kind::function_name: return add_words(tree_.kind(tree_.parent(holder)) == Kind::table ? tables_ : names_);
    case Kind::column:
      if (value.find('.') != std::string_view::npos || (tree_.kind(holder) == Kind::assignment && node == holder + 1))
        names_.insert(syntax::table_key(value));
      return;
    case Kind::column_name:
      // VALUES does not see the columns that it fills.
      if (tree_.kind(tree_.parent(holder)) != Kind::insert) add_words(names_);
      return;
    case Kind::alias:
    case Kind::name:
    case Kind::word: return add_words(names_);
    default: return;
  }
}

void Rivals::add_table(NodeId table, const Options& options) {
  const NodeId source = table + 1;
  const auto is_plain_part = [&](NodeId part) {
    const Kind kind = tree_.kind(part);
    return part == source || kind == Kind::table_alias || kind == Kind::keyword;
  };
  const bool is_named = tree_.kind(source) == Kind::table_name;
  if (!std::ranges::all_of(tree_.children(table), is_plain_part) || (!is_named && tree_.kind(source) != Kind::subquery))
    has_unknown_columns_ = true;
  if (!is_named || names_cte(source)) return;
  const catalog::Table* known = options.find_table ? options.find_table(tree_.value(source)) : nullptr;
  if (known != nullptr) {
    for (const catalog::Column& column : known->columns) names_.insert(syntax::loose_name(column.name));
  } else if (options.dialect.is_in(sql::in::oracle) && tree_.value(source) == "dual") {
    names_.insert("dummy");
  } else {
    has_unknown_columns_ = true;
  }
}

bool Rivals::names_cte(NodeId name) const {
  for (NodeId above = name; above != statement_;) {
    above = tree_.parent(above);
    if (tree_.kind(above) != Kind::query || tree_.kind(above + 1) != Kind::with) continue;
    for (const NodeId cte : tree_.children(above + 1)) {
      if (tree_.kind(cte) == Kind::cte && tree_.end(cte) <= name && tree_.value(cte + 1) == tree_.value(name))
        return true;
    }
  }
  return false;
}

/// Whether the engine may name one of its columns, as it does `column1` of VALUES.
bool Rivals::makes_up_names(NodeId query) const {
  for (NodeId node = query; node < tree_.end(query); ++node) {
    const Kind kind = tree_.kind(node);
    if (kind == Kind::values || kind == Kind::returning) return true;
    if (kind != Kind::select_item || tree_.is_leaf(node) || tree_.child(node, Kind::alias) != no_node) continue;
    const Kind value = tree_.kind(node + 1);
    if (value != Kind::column && value != Kind::star && value != Kind::number) return true;
  }
  return false;
}

bool Rivals::sees_unknown_columns(NodeId node, const std::string& key) const {
  const bool is_open =
      has_unknown_columns_ || syntax::is_system_column(key) || text::is_one_of(key, {"rownum", "level"});
  for (NodeId part = node; part != statement_; part = tree_.parent(part)) {
    const NodeId above = tree_.parent(part);
    const Kind kind = tree_.kind(above);
    // These see the target.
    if (kind == Kind::insert && tree_.kind(part) != Kind::query) return true;
    const bool ends_query = kind == Kind::query && tree_.kind(part) >= Kind::order_by && tree_.kind(part) <= Kind::pipe;
    const bool has_tables = kind == Kind::update || kind == Kind::delete_ || kind == Kind::merge || ends_query ||
                            tree_.kind(part) == Kind::windows || tree_.child(above, Kind::from) != no_node;
    if (is_open && has_tables) return true;
  }
  return false;
}

}  // namespace sqldistill::bind
