// Calls of scalar, aggregate and window functions.

#include <algorithm>
#include <array>

#include "bind/binder.h"
#include "bind/parameters.h"
#include "sql/lex/words.h"
#include "syntax/names.h"
#include "text/ascii.h"

namespace sqldistill::bind {
namespace {

using catalog::FunctionClass;

bool is_unit(std::string_view word) {
  return sql::word_info(sql::find_word(word)).is(sql::Word::time_unit) ||
         text::is_one_of(word, {"d",    "m",    "s",   "n",   "q",     "w",       "y",         "ms",
                                "dw",   "dy",   "dow", "doy", "epoch", "weekday", "dayofweek", "dayofyear",
                                "date", "time", "mon", "min", "sec",   "hr",      "yr"});
}

bool is_in_unit_place(const Binder& binder, std::string_view name, std::size_t index, std::size_t count) {
  if (index > 0) return binder.has(Trait::unit_comes_last) && index + 1 == count && name != "trunc";
  return binder.has(Trait::unit_comes_first) &&
         (count == 3 ||
          (count == 2 && text::is_one_of(name, {"date_part", "datepart", "datename", "date_trunc", "datetrunc"})));
}

const Expression* make_word(Binder& binder, NodeId node) {
  binder.expect(binder.tree.is_leaf(node), node);
  return binder.add({.op = Op::word, .node = node, .text = binder.value(node)});
}

/// Where the arrow also reads JSON, it makes a lambda only in a later argument of a function that takes one.
bool may_take_lambda(const Binder& binder, std::string_view function, std::size_t index) {
  constexpr std::array parts{"transform", "filter", "reduce",   "apply",  "aggregate",
                             "exists",    "forall", "zip_with", "_match", "array_sort"};
  return !binder.dialect.is_in(sql::in::duckdb | sql::in::generic) ||
         (index > 0 &&
          std::ranges::any_of(parts, [&](const char* part) { return function.find(part) != std::string_view::npos; }));
}

/// The parameters of `x -> ...`, `(x, y) -> ...` or `LAMBDA x: ...`; none for any other argument.
Nodes lambda_parameters(Binder& binder, NodeId argument, bool allows_arrow) {
  if (!binder.has(Trait::lambdas) ||
      (binder.kind(argument) != Kind::operation && binder.kind(argument) != Kind::argument))
    return {};
  const Nodes parts = binder.children(argument);
  Nodes names;
  if (parts.size() >= 4 && binder.is_keyword(parts[0], "LAMBDA")) {
    std::copy_if(parts.begin() + 1, parts.end() - 2, std::back_inserter(names),
                 [&](NodeId part) { return binder.kind(part) != Kind::symbol; });
  } else if (allows_arrow && parts.size() == 3 && binder.value(parts[1]) == "->") {
    const bool is_list = binder.kind(parts[0]) == Kind::list || binder.kind(parts[0]) == Kind::parentheses;
    names = is_list ? binder.children(parts[0]) : Nodes{parts[0]};
    // Even there, only a lambda's right side uses the name on its left.
    const auto is_used = [&](NodeId name) {
      return syntax::mentions(binder.tree, parts[2], syntax::loose_name(binder.value(name)));
    };
    if (binder.dialect.is_in(sql::in::duckdb | sql::in::generic) &&
        (binder.kind(parts[2]) == Kind::string || std::ranges::none_of(names, is_used))) {
      return {};
    }
  }
  const auto is_plain = [&](NodeId name) {
    return (binder.is_leaf(name, Kind::column) || binder.is_leaf(name, Kind::name)) &&
           syntax::split_name(binder.value(name)).size() == 1;
  };
  return std::ranges::all_of(names, is_plain) ? names : Nodes{};
}

// NOLINTBEGIN(misc-no-recursion): bounded by `Descent`.
const Expression* bind_lambda(Binder& binder, NodeId node, const Nodes& names, Scope& scope) {
  const std::size_t outer = scope.lambda_parameters.size();
  Expressions operands;
  for (const NodeId name : names) {
    const Field parameter = binder.add_field(binder.value(name), Naming::column);
    binder.expect(!scope.aliases.contains(parameter.key) || !binder.has(Trait::aliases_everywhere), name);
    scope.lambda_parameters.push_back({parameter.name, name, parameter.column});
    operands.push_back(binder.add({.op = Op::lambda_parameter, .node = name, .column = parameter.column}));
  }
  operands.push_back(bind_expression(binder, binder.children(node).back(), scope));
  scope.lambda_parameters.resize(outer);
  if (binder.kind(node) == Kind::argument) {
    if (!binder.dialect.is_in(sql::in::duckdb)) binder.note_spelling("LAMBDA");
    ++binder.plan.synonyms;
  }
  return binder.add({.op = Op::lambda, .node = node, .operands = std::move(operands)});
}

class CallBinder {
 public:
  CallBinder(Binder& binder, NodeId node, Scope& scope)
      : binder_(binder),
        node_(node),
        scope_(scope),
        parts_(binder.children(node)),
        over_(binder.tree.child(node, Kind::over)) {}

  const Expression* bind(bool is_table) {
    if (parts_.size() < 2 || !binder_.is_leaf(parts_[0], Kind::function_name) ||
        binder_.kind(parts_[1]) != Kind::arguments)
      return bind_unknown(binder_, node_, scope_);
    const std::string_view written = binder_.value(parts_[0]);
    name_ = std::ranges::any_of(written, text::is_upper) ? binder_.keep(text::to_lower(written)) : written;
    classify(is_table);
    const Op op = over_ != no_node                              ? Op::window
                  : is_aggregate(call_.function.function_class) ? Op::aggregate
                                                                : Op::call;
    const std::vector<std::pair<unsigned, unsigned>> reads = op == Op::aggregate ? reads_so_far() : decltype(reads){};
    bind_parts(op);
    if (op == Op::aggregate) place_aggregate(reads);
    if (op == Op::window) check_window();
    if (op != Op::call) check_spelling();
    if (op == Op::window || is(FunctionClass::choosing_aggregate) || is(FunctionClass::unknown))
      binder_.plan.observes_order = true;
    return binder_.add({.op = op,
                        .node = node_,
                        .operands = std::move(operands_),
                        .text = written,
                        .call = &binder_.plan.calls.emplace_back(std::move(call_))});
  }

 private:
  [[nodiscard]] bool is(FunctionClass function_class) const { return call_.function.function_class == function_class; }

  void classify(bool is_table) {
    using enum FunctionClass;
    catalog::Function& function = call_.function = catalog::find_function(binder_.dialect, name_);
    const Nodes arguments = binder_.children(parts_[1]);
    const bool has_modifier = !arguments.empty() && binder_.kind(arguments[0]) == Kind::keyword;
    if (text::is_one_of(name_, {"grouping", "grouping_id"}) && scope_.allows_aggregates)
      function = {aggregate, catalog::Returns::number};
    if (is(set_aggregate) && arguments.size() > 1 && !has_modifier && binder_.has(Trait::scalar_min_and_max))
      function = {scalar};
    if (!function.takes(arguments.size() - (has_modifier ? 1 : 0)) && !is(reflective)) {
      binder_.note_spelling(std::to_string(arguments.size()) + " arguments of " + std::string(name_));
      function = {};
    }
    if (binder_.options.functions_are_pure && (is(unknown) || is(changing)) && parts_.size() == 2) function = {scalar};
    if (is(table) && is_table) function.function_class = scalar;
    if (is(table)) function = {};
    const bool is_window_function = is(ranking) || is(numbering);
    binder_.expect(over_ == no_node ? !is_window_function
                                    : is_window_function || is(unknown) || is_aggregate(function.function_class),
                   node_);
    if (is(unknown) && binder_.has(Trait::macros_read_ctes)) call_.ctes = scope_.around.ctes;
  }

  void bind_parts(Op op) {
    // Aggregates do not nest, but a window's arguments may hold them.
    const std::pair allowed{scope_.allows_aggregates, scope_.allows_windows};
    binder_.expect(op == Op::call || (op == Op::window ? allowed.second : allowed.first), node_);
    if (op != Op::call) scope_.allows_windows = false;
    if (op == Op::aggregate) scope_.allows_aggregates = false;
    const bool was_in_window = scope_.is_in_window;
    scope_.is_in_window = was_in_window || op == Op::window;
    if (is(FunctionClass::unknown) && name_.find('.') != std::string_view::npos) add_receiver();
    bind_arguments();
    if (!binder_.expect(!is(FunctionClass::reflective), node_)) operands_.push_back(whole_rows(binder_, node_, scope_));
    for (const NodeId part : std::span(parts_).subspan(2)) bind_call_clause(part, op);
    scope_.is_in_window = was_in_window;
    std::tie(scope_.allows_aggregates, scope_.allows_windows) = allowed;
  }

  /// In `doc.value(...)`, the qualifier may be a column or a table, and not a schema.
  void add_receiver() {
    const Expressions reads = possible_reads(binder_, parts_[0], scope_);
    const std::string_view first = syntax::split_name(binder_.value(parts_[0]))[0];
    if (is_lambda_parameter(first, scope_)) {
      binder_.note_obstacle(node_);
      operands_.insert(operands_.end(), reads.begin(), reads.end());
    }
    for (const Scope* level = &scope_; level != nullptr && binder_.has(Trait::method_calls);
         level = level->around.outer) {
      Lookup lookup = look_up(binder_, level->visible, first, node_);
      const std::uint64_t key = syntax::name_hash(first);
      if (lookup.certain != nullptr || level->aliases.contains(key) ||
          std::ranges::count(level->ranges, key, &Range::key) > 0) {
        binder_.note_obstacle(node_);
        operands_.insert(operands_.end(), reads.begin(), reads.end());
      }
      if (!lookup.candidates.empty()) operands_.push_back(one_of(binder_, std::move(lookup.candidates), node_));
    }
  }

  void bind_arguments() {
    Nodes arguments = binder_.children(parts_[1]);
    if (!arguments.empty() && binder_.is_keyword(arguments[0], "DISTINCT")) {
      binder_.expect(!is(FunctionClass::scalar) && !is(FunctionClass::coalescing) && !is(FunctionClass::choosing),
                     node_);
      if (over_ != no_node) binder_.note_spelling("DISTINCT in a window");
      call_.is_distinct = true;
      arguments.erase(arguments.begin());
    }
    if (name_ == "count" && !call_.is_distinct && arguments.size() == 1 && binder_.kind(arguments[0]) == Kind::star &&
        binder_.tree.size(arguments[0]) == 2) {
      return;
    }
    for (std::size_t at = 0; at < arguments.size(); ++at) bind_one_argument(arguments[at], at, arguments.size());
  }

  void bind_one_argument(NodeId node, std::size_t index, std::size_t count) {
    const bool may_be_unit = call_.function.is(catalog::fact::takes_unit) && binder_.kind(node) == Kind::column &&
                             is_unit(binder_.value(node));
    const Nodes words = name_ == "extract" && binder_.kind(node) == Kind::argument ? binder_.children(node) : Nodes{};
    if (may_be_unit && is_in_unit_place(binder_, name_, index, count)) {
      operands_.push_back(make_word(binder_, node));
    } else if (words.size() == 3 && binder_.is_keyword(words[1], "FROM") && binder_.tree.is_leaf(words[0])) {
      operands_.push_back(make_word(binder_, words[0]));
      operands_.push_back(bind_expression(binder_, words[2], scope_));
    } else if (const Nodes names = lambda_parameters(binder_, node, may_take_lambda(binder_, name_, index));
               !names.empty()) {
      operands_.push_back(bind_lambda(binder_, node, names, scope_));
    } else {
      binder_.expect(words.empty(), node);
      const bool counts_by_name =
          may_be_unit || is(FunctionClass::unknown) || call_.function.is(catalog::fact::reads_names);
      operands_.push_back(bind_argument(binder_, node, counts_by_name, scope_));
    }
  }

  void bind_call_clause(NodeId part, Op op) {
    const Kind kind = binder_.kind(part);
    if (part == over_) {
      const Nodes specification = binder_.children(part);
      if (binder_.expect(specification.size() == 1, part)) bind_window(specification[0]);
      return;
    }
    binder_.expect(op != Op::call || is(FunctionClass::unknown), part);
    const Nodes words = kind == Kind::filter ? binder_.children(part) : Nodes{};
    if (words.size() == 2 && binder_.is_keyword(words[0], "WHERE") && call_.filter == nullptr) {
      call_.filter = bind_expression(binder_, words[1], scope_);
    } else {
      const bool is_known = kind == Kind::filter || kind == Kind::within_group || kind == Kind::null_treatment;
      call_.clauses.push_back(is_known ? bind_syntax(binder_, part, scope_) : bind_unknown(binder_, part, scope_));
    }
  }

  void bind_window(NodeId node) {
    const Binder::Descent descent(binder_);
    if (binder_.kind(node) == Kind::name) return follow_window_name(node);
    binder_.expect(binder_.kind(node) == Kind::window_specification, node);
    plan::Window& window = call_.window;
    for (const NodeId part : binder_.children(node)) {
      const Kind kind = binder_.kind(part);
      binder_.expect(window.frame == nullptr, part);
      if (kind == Kind::name) {
        follow_window_name(part);
        binder_.expect(window.frame == nullptr, part);
      } else if (kind == Kind::partition_by) {
        binder_.expect(part == node + 1, part);
        for (const NodeId key : binder_.children(part))
          window.partition.push_back(bind_expression(binder_, key, scope_));
      } else if (kind == Kind::order_by && window.order.empty()) {
        window.order = bind_syntax(binder_, part, scope_)->operands;
      } else if (kind == Kind::frame && window.frame == nullptr) {
        window.frame = bind_syntax(binder_, part, scope_);
      } else {
        call_.clauses.push_back(bind_unknown(binder_, part, scope_));
      }
    }
  }

  /// Some parts must be constants, or be written as the arguments are.
  void check_spelling() {
    const auto reads_columns = [](const Expression* part) { return part != nullptr && part->properties.reads_columns; };
    if (reads_columns(call_.window.frame)) binder_.note_spelling("a column in a frame");
    if (name_.starts_with("percentile_") && !call_.clauses.empty() && std::ranges::any_of(operands_, reads_columns))
      binder_.note_spelling("a column as a percentile");
    if (!call_.is_distinct) return;
    if (name_.starts_with("bit_") && binder_.dialect.is_in(sql::in::mysql)) binder_.note_spelling("DISTINCT bits");
    NodeId sort = node_;
    while (sort < binder_.tree.end(parts_[1]) && binder_.kind(sort) != Kind::order_by) ++sort;
    if (sort == binder_.tree.end(parts_[1]) || binder_.tree.size(sort) < 3) return;
    const NodeId key = binder_.kind(sort + 1) == Kind::order_item ? sort + 2 : sort + 1;
    const NodeId first = binder_.children(parts_[1]).at(1);
    const NodeId argument = binder_.kind(first) == Kind::argument ? first + 1 : first;
    if (!tree::same_subtree(binder_.tree, key, binder_.tree, argument))
      binder_.note_spelling("DISTINCT beside another sort key");
  }

  void check_window() {
    const bool takes_frame =
        !is(FunctionClass::ranking) && (!is(FunctionClass::numbering) || name_.ends_with("_value"));
    if (takes_frame) return;
    const bool is_strict = binder_.has(Trait::ranks_need_order);
    if (is_strict && call_.window.order.empty()) binder_.note_spelling(std::string(name_) + " without ORDER BY");
    if (call_.window.frame != nullptr && (is_strict || binder_.dialect.is_in(sql::in::generic)))
      binder_.note_spelling(std::string(name_) + " with a frame");
  }

  void follow_window_name(NodeId name) {
    constexpr unsigned longest_chain = 20;
    NodeId found = no_node;
    for (const NodeId definition : binder_.children(scope_.windows)) {
      binder_.spend(1);
      if (binder_.tree.size(definition) < 3 ||
          syntax::name_hash(binder_.value(definition + 1)) != syntax::name_hash(binder_.value(name)))
        continue;
      binder_.expect(found == no_node && binder_.value(definition + 1) == binder_.value(name), name);
      found = definition;
    }
    // A definition sees only those before it.
    binder_.expect(found == no_node || found < name || !binder_.tree.contains(scope_.windows, name), name);
    binder_.uses.push_back({name, found == no_node ? Standing::outside : Standing::bound, found});
    if (binder_.expect(found != no_node && ++call_.window.names_followed < longest_chain, name))
      bind_window(binder_.children(found).back());
  }

  /// For each scope from this one outwards: its possible reads and its certain ones.
  [[nodiscard]] std::vector<std::pair<unsigned, unsigned>> reads_so_far() const {
    std::vector<std::pair<unsigned, unsigned>> reads;
    for (const Scope* level = &scope_; level != nullptr; level = level->around.outer)
      reads.emplace_back(level->possible_reads, level->certain_reads);
    return reads;
  }

  /// An aggregate that reads only an outer query's columns aggregates that query.
  void place_aggregate(const std::vector<std::pair<unsigned, unsigned>>& before) {
    scope_.has_aggregate = true;
    if (scope_.certain_reads != before[0].second) return;
    const Scope* level = scope_.around.outer;
    for (std::size_t at = 1; level != nullptr; level = level->around.outer, ++at) {
      if (level->possible_reads == before[at].first) continue;
      binder_.expect(scope_.possible_reads != before[0].first, node_);
      if (level->allows_aggregates && binder_.has(Trait::aggregates_go_outwards)) ++level->possible_aggregates;
    }
  }

  Binder& binder_;
  NodeId node_;
  Scope& scope_;
  Nodes parts_;
  NodeId over_;
  std::string_view name_;  ///< In lower case.
  plan::Call call_;
  Expressions operands_;
};

}  // namespace

const Expression* bind_call(Binder& binder, NodeId node, Scope& scope, bool is_table) {
  const Binder::Descent descent(binder);
  std::string parameter = sqlc_parameter(binder.dialect, binder.tree, node);
  if (parameter.empty()) return CallBinder(binder, node, scope).bind(is_table);
  // It changes the type in the generated code.
  if (binder.value(node + 1) == "sqlc.narg") binder.note_spelling("a nullable " + parameter);
  ++binder.plan.synonyms;
  return binder.add({.op = Op::parameter, .node = node, .text = binder.keep(std::move(parameter))});
}

const Expression* bind_argument(Binder& binder, NodeId node, bool counts_by_name, Scope& scope) {
  switch (binder.kind(node)) {
    case Kind::argument:
    case Kind::null_treatment: return bind_syntax(binder, node, scope);
    case Kind::query: return bind_subquery(binder, Op::rows, node, {}, scope);
    case Kind::operation:
      if (const Nodes parts = binder.children(node); parts.size() == 3 && binder.value(parts[1]) == "=>") {
        const Expression* name = make_word(binder, parts[0]);
        return binder.add({.op = Op::syntax,
                           .node = node,
                           .operands = {name, bind_expression(binder, parts[2], scope)},
                           .text = "named"});
      }
      break;
    default: break;
  }
  const Expression* value = bind_expression(binder, node, scope);
  if (!counts_by_name || binder.kind(node) != Kind::column) return value;
  return binder.add(
      {.op = Op::by_name, .node = node, .operands = {value}, .text = syntax::split_name(binder.value(node)).back()});
}
// NOLINTEND(misc-no-recursion)

}  // namespace sqldistill::bind
