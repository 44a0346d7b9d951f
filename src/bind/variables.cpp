// Binds each name in a routine. A variable keeps its name as soon as one mention of it is in doubt.

#include "bind/variables.h"

#include <algorithm>
#include <optional>

#include "bind/binder.h"
#include "bind/declarations.h"
#include "bind/variable_places.h"
#include "syntax/names.h"
#include "syntax/statement_view.h"
#include "text/ascii.h"

namespace sqldistill::bind {
namespace {

bool is_embedded_sql(const tree::Tree& tree, NodeId node) {
  const Kind kind = tree.kind(node);
  return kind == Kind::query || kind == Kind::insert || kind == Kind::update || kind == Kind::delete_ ||
         kind == Kind::merge || (kind == Kind::print && tree.child(node, Kind::select_list) != no_node);
}

bool holds_code(Kind kind) {
  return kind == Kind::create_routine || kind == Kind::create_trigger || kind == Kind::create_package;
}

class RoutineBinder {
 public:
  RoutineBinder(const tree::Tree& tree, NodeId routine, const Options& options)
      : tree_(tree),
        routine_(routine),
        options_(options),
        language_(language_of(options.dialect, tree, routine)),
        declarations_(tree, routine, options.dialect, language_) {}

  RoutineNames bind() && {
    for (NodeId node = routine_ + 1; node < tree_.end(routine_); ++node) {
      if (node >= part_end_) enter(node);
      if (!tree_.is_leaf(node) || tree_.value(node).empty() || declarations_.declares_at(node)) continue;
      if (language_ == Language::tsql) {
        bind_with_sigil(node);
      } else {
        bind_word(node);
      }
    }
    names_.locals = declarations_.locals();
    return std::move(names_);
  }

 private:
  /// Notes whether SQL starts here, or a statement whose names are not bound.
  void enter(NodeId node) {
    statement_ = nullptr;
    rivals_.reset();
    is_unbound_ = false;
    if (is_embedded_sql(tree_, node)) {
      statement_ = &names_.statements[node];
      statement_->receiver = receiver_of(node);
      if (language_ != Language::tsql) rivals_.emplace(tree_, node, options_);
    } else if (is_unbound(node)) {
      is_unbound_ = true;
    } else {
      return;
    }
    part_end_ = tree_.end(node);
  }

  [[nodiscard]] bool is_unbound(NodeId node) const {
    const Kind kind = tree_.kind(node);
    const bool is_definition = (kind >= Kind::create_table && kind <= Kind::truncate) || holds_code(kind);
    const bool is_command = kind >= Kind::create_object || (kind == Kind::set_statement && is_postgres());
    // PL/pgSQL lets any expression have a FROM.
    return is_definition || is_command || (kind == Kind::quoted_body && tree_.parent(node) != routine_) ||
           (kind >= Kind::create_routine && tree_.child(node, Kind::from) != no_node);
  }

  [[nodiscard]] bool is_postgres() const { return language_ == Language::plpgsql || language_ == Language::sql; }

  void keep_words(std::string_view text) {
    for (const std::string& word : syntax::loose_words(text)) declarations_.keep_name(word);
  }

  /// Any other string may be run as SQL.
  [[nodiscard]] bool is_message(NodeId node) const {
    const NodeId holder = tree_.parent(node);
    const Kind kind = tree_.kind(tree_.kind(holder) == Kind::arguments ? tree_.parent(holder) : holder);
    return tree_.kind(node) == Kind::string && (kind == Kind::raise || kind == Kind::print);
  }

  void bind_with_sigil(NodeId node) {
    std::string_view value = tree_.value(node);
    if (tree_.kind(node) != Kind::variable) {
      for (std::size_t at = 0; !is_message(node) && (at = value.find('@')) != std::string_view::npos;) {
        value.remove_prefix(at + 1);
        declarations_.keep_name('@' + syntax::loose_name(text::leading_word(value)));
      }
      return;
    }
    const NodeId holder = tree_.parent(node);
    // In `EXEC p @a = @b`, the first is a parameter of p.
    if (tree_.kind(holder) == Kind::execute_argument && node == holder + 1 && tree_.size(holder) > 3 &&
        tree_.value(node + 1) == "=")
      return;
    const std::string key = syntax::loose_name(value);
    Declared* variable = declarations_.find(key, node);
    if (variable == nullptr || variable->spelling != value) return declarations_.keep_name(key);
    variable->uses.push_back(node);
  }

  void bind_word(NodeId node) {
    const Kind holder = tree_.kind(tree_.parent(node));
    const bool is_oracle = language_ == Language::plsql;
    if (is_unbound_) return keep_words(tree_.value(node));
    switch (tree_.kind(node)) {
      case Kind::column: return bind_name(node, place_of(tree_, node, options_.dialect));
      case Kind::table_name:
        if (holder == Kind::into_target) return bind_name(node, Place::value);
        // A collection can stand for a table.
        if (is_oracle) bind_name(node, Place::doubtful);
        return;
      case Kind::function_name:
        // An element or a method of a collection looks like a call.
        if (is_oracle) bind_name(node, statement_ == nullptr ? Place::value : Place::doubtful);
        return;
      case Kind::name:
        if (holder == Kind::loop_range) return bind_name(node, Place::value);
        break;
      case Kind::parameter:
        // `$1` may be a row, which can be neither NULL nor NOT NULL.
        if (holder == Kind::comparison &&
            tree_.value(node + 1 < tree_.end(routine_) ? node + 1 : node).starts_with("IS"))
          limit_clarity(Clarity::tables_only);
        break;
      case Kind::alias:
      case Kind::table_alias:
      case Kind::column_name:
      case Kind::field_name:
      case Kind::variable:
      case Kind::number: return;
      default: break;
    }
    if (!is_message(node)) keep_words(tree_.value(node));
  }

  void doubt(const std::string& key, Clarity clarity) {
    declarations_.keep_name(key);
    limit_clarity(clarity);
  }

  void limit_clarity(Clarity clarity) {
    if (statement_ != nullptr) statement_->clarity = std::max(statement_->clarity, clarity);
  }

  void bind_name(NodeId node, Place place) {
    if (place == Place::other) return;
    const std::vector<std::string_view> parts = syntax::split_name(tree_.value(node));
    const std::string key = syntax::loose_name(parts[0]);
    const bool is_qualified = parts.size() > 1 || tree_.kind(tree_.parent(node)) == Kind::star;
    const bool is_read = statement_ != nullptr && tree_.kind(node) == Kind::column;
    // A field in quotes may be named after the text of an expression.
    if (parts.size() > 1 && parts.back().starts_with('"')) keep_words(parts.back());
    if (heed_labels(node, parts)) return;
    // A nested function may hide a variable.
    const bool may_be_call = language_ == Language::plsql && declarations_.is_label(key);
    if (may_be_call) return doubt(key, Clarity::tables_only);
    if (declarations_.comes_too_early(key, node)) return doubt(key, Clarity::none);
    Declared* variable = declarations_.find(key, node);
    if (variable == nullptr) {
      // The specification of a package may declare any name.
      if (is_read && !is_qualified && place == Place::value && tree_.kind(routine_) == Kind::create_package)
        names_.variables_or_columns.push_back(node);
      return;
    }
    if (is_read && is_qualified && rivals_->has_table(key)) return doubt(key, Clarity::none);
    if (place == Place::doubtful || !is_same_name(*variable, parts[0])) return doubt(key, Clarity::tables_only);
    variable->uses.push_back(node);
    if (is_read) return bind_read(node, key, *variable, is_qualified);
    if (tree_.kind(node) == Kind::column) names_.variables.push_back(node);
  }

  /// Returns whether a label qualifies the name, as in `outer_block.total`.
  bool heed_labels(NodeId node, const std::vector<std::string_view>& parts) {
    const bool has_label = std::any_of(parts.begin(), parts.end() - 1, [&](std::string_view part) {
      return declarations_.is_label(syntax::loose_name(part));
    });
    if (!has_label) return false;
    keep_words(tree_.value(node));
    limit_clarity(Clarity::none);
    return true;
  }

  [[nodiscard]] bool is_same_name(const Declared& variable, std::string_view name) const {
    return language_ == Language::mysql ? text::equals_ignoring_case(variable.spelling, name)
                                        : variable.spelling == name;
  }

  /// Of a name in SQL that a variable has.
  void bind_read(NodeId node, const std::string& key, const Declared& variable, bool is_qualified) {
    const bool names_column = gives_name_to_column(node);
    if (!is_qualified && (names_column || rivals_->has_name(key))) return doubt(key, Clarity::tables_only);
    // A row can be neither NULL nor NOT NULL.
    if (names_column || tree_.kind(tree_.parent(node)) == Kind::star || (!is_qualified && !variable.is_scalar))
      limit_clarity(Clarity::tables_only);
    // In MySQL, a variable hides any column.
    const bool hides_columns = language_ == Language::mysql && variable.name != no_node;
    if (is_qualified || hides_columns || !rivals_->sees_unknown_columns(node, key))
      return names_.variables.push_back(node);
    declarations_.keep_name(key);
    names_.variables_or_columns.push_back(node);
  }

  bool gives_name_to_column(NodeId node) {
    for (NodeId item = item_named_after(tree_, node); item != no_node;) {
      NodeId owner = tree_.parent(tree_.parent(item));
      while (tree_.kind(owner) == Kind::select || tree_.kind(owner) == Kind::set_operation) owner = tree_.parent(owner);
      if (receiver_of(owner) != Receiver::positions) return true;
      // A scalar subquery passes the name on.
      const NodeId holder = tree_.parent(owner);
      item = tree_.kind(holder) == Kind::subquery ? item_named_after(tree_, holder) : no_node;
    }
    return false;
  }

  /// Of a query, a PERFORM or a RETURNING.
  Receiver receiver_of(NodeId node) {
    const Kind kind = tree_.kind(node);
    if (kind == Kind::print) return Receiver::positions;
    const Receiver by_name = is_postgres() || language_ == Language::plsql ? Receiver::record : Receiver::names;
    if (language_ == Language::tsql) return by_name;
    const NodeId into = kind == Kind::query ? into_clause_of(tree_, node) : tree_.child(node, Kind::into);
    if (into != no_node) return may_fill_record(into) ? by_name : Receiver::positions;
    const bool is_nested = tree_.kind(tree_.parent(node)) == Kind::subquery;
    const NodeId holder = is_nested ? tree_.parent(tree_.parent(node)) : tree_.parent(node);
    switch (tree_.kind(holder)) {
      case Kind::quoted_body: return returns_record() ? by_name : Receiver::positions;
      case Kind::exists:
      case Kind::insert:
      case Kind::return_statement: return kind == Kind::query ? Receiver::positions : by_name;
      case Kind::comparison:
      case Kind::operation:
      case Kind::select_item:
      case Kind::assignment:
      case Kind::assign:
      case Kind::initial_value:
      case Kind::cast:
      case Kind::row: return is_nested ? Receiver::positions : by_name;
      default: return by_name;
    }
  }

  [[nodiscard]] bool returns_record() const {
    return std::ranges::any_of(tree_.children(routine_), [&](NodeId part) {
      const bool may_be_result = tree_.kind(part) == Kind::returns_ || tree_.kind(part) == Kind::parameters;
      return may_be_result && syntax::mentions(tree_, part, "record");
    });
  }

  bool may_fill_record(NodeId into) {
    if (!is_postgres()) return false;
    const NodeId target = tree_.child(into, Kind::into_target);
    if (target == no_node || tree_.is_leaf(target)) return true;
    const Declared* variable = declarations_.find(syntax::loose_name(tree_.value(target + 1)), target);
    return variable == nullptr || variable->is_record;
  }

  const tree::Tree& tree_;
  NodeId routine_;
  const Options& options_;
  Language language_;
  Declarations declarations_;
  RoutineNames names_;

  // Of the statement that holds the current node.
  NodeId part_end_ = 0;
  EmbeddedStatement* statement_ = nullptr;
  std::optional<Rivals> rivals_;
  bool is_unbound_ = false;
};

Language language_of_postgres(const tree::Tree& tree, NodeId statement) {
  const Kind kind = tree.kind(statement);
  const bool has_body = tree.child(statement, Kind::quoted_body) != no_node;
  if (kind != Kind::create_routine && (kind != Kind::call_statement || !has_body)) return Language::none;
  const NodeId language = tree.child(statement, Kind::language);
  const bool is_plpgsql =
      language == no_node ? kind == Kind::call_statement : syntax::mentions(tree, language, "plpgsql");
  return has_body && is_plpgsql ? Language::plpgsql : Language::sql;
}

}  // namespace

Language language_of(const sql::Dialect& dialect, const tree::Tree& tree, NodeId statement) {
  using namespace sql::in;
  if (is_bindable(tree, statement)) return Language::none;
  if (dialect.has(Trait::variables_have_sigils)) return Language::tsql;
  if (dialect.is_in(proper(postgres))) return language_of_postgres(tree, statement);
  if (!holds_code(tree.kind(statement)) && tree.kind(statement) != Kind::block) return Language::none;
  if (dialect.is_in(oracle)) return Language::plsql;
  return dialect.is_in(proper(mysql)) ? Language::mysql : Language::none;
}

NodeId into_clause_of(const tree::Tree& tree, NodeId query) {
  if (const NodeId into = tree.child(query, Kind::into); into != no_node) return into;
  const NodeId select = tree.child(query, Kind::select);
  return select == no_node ? no_node : tree.child(select, Kind::into);
}

RoutineNames bind_routine(const tree::Tree& tree, NodeId routine, const Options& options) {
  return RoutineBinder(tree, routine, options).bind();
}

}  // namespace sqldistill::bind
