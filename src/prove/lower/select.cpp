// A SELECT, in the order of its evaluation: FROM, WHERE, GROUP BY, HAVING, windows, QUALIFY, DISTINCT, ORDER BY.

#include <algorithm>
#include <numeric>
#include <unordered_set>

#include "prove/lifter.h"
#include "prove/lower/lowerer.h"
#include "prove/rules/moves.h"
#include "prove/rules/values.h"

namespace sqldistill::prove {
namespace {

void append(Terms& terms, const Terms& more) { terms.insert(terms.end(), more.begin(), more.end()); }

/// With `sets`, the values read the keys as aggregates.
void group(Lowerer& lowerer, Block& rows, const Terms& keys, Term sets, Terms& values) {
  Context& context = lowerer.context;
  const Variable variable = context.fresh_variable();
  const std::unordered_set<Term> key_set(keys.begin(), sets == nullptr ? keys.end() : keys.begin());
  Terms pins;
  const Terms extremes = context.has(Trait::min_picks_the_row) ? lowerer.extremes : Terms{};
  Terms reads;
  Lifter(context, rows, [&](Term term) -> Term {
    if (!key_set.contains(term)) {
      // An unknown function may be an aggregate itself.
      const bool is_unknown = term->has(flag::has_unknown) && !term->has(flag::has_window) &&
                              (term->op == Op::aggregate || term->op == Op::volatile_call);
      const bool is_bare = term->is_ref();
      if (!is_unknown && !is_bare && term->op != Op::aggregate) return nullptr;
      // A column that is not a key is an error, or takes the value of any one row.
      if (is_bare) term = context.make({Op::aggregate, "bare column", flag::arbitrary}, {term, context.set(extremes)});
      if (is_unknown || (is_bare && !context.has(Trait::bare_columns))) pins.push_back(term);
    }
    reads.push_back(term);
    return context.ref(variable, term);
  })(values);
  rows.values = {sets == nullptr ? context.set(keys) : sets, context.set(pins)};
  const Label label = sets == nullptr ? Label{Op::group, keys.empty() ? "ALL ROWS" : "", choices_in(reads)}
                                      : Label{Op::fence, std::string(grouping_sets_fence), choices_in(reads)};
  rows = {{{variable, context.make(label, {close(context, rows)})}}};
}

/// Windows and volatile calls see exactly these rows, so no filter or join from outside may join them.
void evaluate_in_place(Context& context, Block& rows, Terms& values, bool has_bare_column, bool is_filtered) {
  const bool filters_at_random = std::ranges::any_of(rows.conditions, is_volatile);
  if (!context.tuple(values)->has(flag::has_window | flag::is_volatile) && !filters_at_random) return;
  Terms pins;
  std::ranges::copy_if(values, std::back_inserter(pins), [](Term value) { return value->has(flag::has_unknown); });
  // Beside a bare column, an unknown function is no aggregate.
  if (!pins.empty())
    rows.values = {context.set(pins), context.word(has_bare_column ? "row by row" : "perhaps aggregated")};
  const Block inner = rows;
  rows = over(context, context.make({Op::fence, "", choices_in(values)}, {close(context, inner)}));
  const Variable variable = rows.sources[0].variable;
  // The select list is worked out only for the rows that QUALIFY keeps.
  Lifter after_filter(context, inner, [&](Term term) {
    const bool stays = term->is_ref() || term->op == Op::window || term->op == Op::guarded || is_volatile(term);
    return stays ? context.ref(variable, term) : nullptr;
  });
  const auto read = [&](Term value) { return is_filtered ? after_filter(value) : context.ref(variable, value); };
  for (Term& value : values)
    value = value->op == Op::clause ? context.make(*value, {read(value->child())}) : read(value);
}

// NOLINTBEGIN(misc-no-recursion): bounded by the depth that binding allows.
Terms limits_of(Lowerer& lowerer, const plan::Ending& ending) {
  Terms limits;
  for (const auto& [name, count] : {std::pair{"LIMIT", ending.limit}, std::pair{"OFFSET", ending.offset}}) {
    if (count == nullptr) continue;
    limits.push_back(lowerer.context.clause(name, {without_fixed_type(lower_expression(lowerer, *count))}));
    lowerer.context.trace->ignored(Rule::synonym, limits.back()->shape,
                                   lowerer.tree.structure_hash(lowerer.tree.parent(count->node)));
  }
  return limits;
}

void sort_and_limit(Lowerer& lowerer, Block& rows, const plan::Fields& fields, Terms keys, const Terms& limits) {
  if (keys.empty() && limits.empty()) return;
  Context& context = lowerer.context;
  if (context.assumptions.by_position && std::ranges::count(limits, context.clause("LIMIT", {context.integer(0)})) > 0)
    rows.conditions.push_back(context.boolean(false));
  const Label label{Op::fence, std::string(sort_fence), limits.empty() ? Flags{0} : flag::arbitrary};
  put_behind_fence(lowerer, rows, fields, label, {context.clause("order-by", std::move(keys)), context.set(limits)});
}

/// Notes for the report whether each key is a position, a name or an expression.
Terms lower_keys(Lowerer& lowerer, const plan::Expressions& keys) {
  Terms terms = lower_expressions(lowerer, keys);
  for (std::size_t at = 0; at < keys.size(); ++at) {
    const plan::Expression& key = keys[at]->op == plan::Op::sort_key ? *keys[at]->operands[0] : *keys[at];
    lowerer.context.trace->ignored(Rule::ordinal, terms[at]->shape,
                                   static_cast<std::uint64_t>(lowerer.tree.kind(key.node)));
  }
  return terms;
}

/// Puts the keys in force, and returns the sets in a form that does not depend on how they were written.
Term roll_up(Lowerer& lowerer, const plan::Select& select, Terms& keys) {
  Context& context = lowerer.context;
  for (const plan::Expression* key : select.keys) keys.push_back(lower_expression(lowerer, plan::without_alias(*key)));
  std::vector<std::size_t> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t at) { return keys[at]->shape; });
  Terms numbers(keys.size());
  Terms sorted;
  for (const std::size_t at : order) {
    require(keys[at]->variables != 0 && std::ranges::count(keys, keys[at]) == 1, select.keys[at]->node);
    sorted.push_back(keys[at]);
    numbers[at] = context.integer(std::ssize(sorted));
    const Term key = context.make({Op::aggregate, "key " + numbers[at]->text}, {keys[at]});
    lowerer.rolled_up_keys.emplace_back(&plan::without_alias(*select.keys[at]), key);
  }
  Terms sets;
  for (const std::vector<std::size_t>& set : select.grouping_sets) {
    Terms members;
    for (const std::size_t at : set) members.push_back(numbers[at]);
    sets.push_back(context.set(std::move(members)));
  }
  context.trace->ignored(Rule::grouping_keys, context.set(sets)->shape,
                         lowerer.tree.structure_hash(lowerer.tree.parent(select.keys.at(0)->node)));
  return context.clause("sets", {context.tuple(std::move(sorted)), context.make({Op::bag}, std::move(sets))});
}

Terms lower_items(Lowerer& lowerer, const plan::Select& select, const plan::Relation& relation) {
  const tree::Tree& tree = lowerer.tree;
  const bool is_branch = tree.kind(tree.parent(relation.node)) == tree::Kind::set_operation;
  const Lowerer::Setting position(lowerer.position, Position{.is_guarded = select.qualify != nullptr});
  Terms values;
  for (std::size_t at = 0; at < select.items.size(); ++at) {
    const plan::Expression& item = *select.items[at];
    const bool is_expanded = tree.kind(item.node) == tree::Kind::star;
    if (is_expanded && (at == 0 || select.items[at - 1]->node != item.node)) lowerer.context.fired(Rule::star);
    values.push_back(lower_expression(lowerer, item));
    lowerer.define(relation.fields[at].column, values.back());
    if (is_branch && !relation.fields[at].is_star()) note_own_collation(lowerer, item, values.back(), at);
  }
  return values;
}

/// The form counts ON before WHERE, but SQLite runs it afterwards. There a guard must stay in its clause, and one that
/// WHERE repeats must keep its place in any dialect.
void note_guards_in_joins(Lowerer& lowerer, const plan::Select& select, const Block& rows, Term where) {
  if (select.from == nullptr || select.from->as<plan::Join>() == nullptr) return;
  Context& context = lowerer.context;
  const auto is_guarded_by = [&](Term condition, const Terms& guards) {
    return after_conditions(context, condition, guards) != condition;
  };
  if (lowerer.has(Trait::on_runs_after_where) &&
      (is_guarded_by(where, rows.conditions) ||
       std::ranges::any_of(rows.conditions, [&](Term on) { return is_guarded_by(on, {where}); })))
    lowerer.note_spelling("a guard that ON and WHERE share");
  if (where->op != Op::and_ || !where->has(flag::may_fail | flag::may_convert)) return;
  const std::unordered_set<Term> filters(where->children.begin(), where->children.end());
  Terms repeated;
  for (const Term on : rows.conditions) {
    std::ranges::copy_if(on->op == Op::and_ ? on->children : Terms{on}, std::back_inserter(repeated),
                         [&](Term part) { return filters.contains(part); });
  }
  if (is_guarded_by(where, repeated)) lowerer.note_spelling("a guard of ON that WHERE repeats too late");
}

/// DISTINCT ON keeps the rows that `row_number` puts first, and then only its own keys decide the order. Gives that
/// test, and takes what it needs from `first_of` and `order`.
Terms number_first_rows(Context& context, const Terms& values, Terms& first_of, Terms& order) {
  Terms keys;
  for (const Term key : first_of) keys.push_back(key->op == Op::clause ? key->child() : key);
  keys = context.set(keys)->children;
  if (keys.empty() || order.size() <= keys.size() || !context.has(Trait::distinct_on_takes_first)) return {};
  Terms leading;
  for (const Term key : std::span(order).first(keys.size())) leading.push_back(key->child());
  const Term all = context.tuple({context.tuple(values), context.tuple(order)});
  if (context.set(leading)->children != keys || all->has(flag::has_window) ||
      !may_move(context, all, Move::to_other_rows, Rule::distinct_on))
    return {};
  context.fired(Rule::distinct_on);
  first_of.clear();
  const Term number = context.make({Op::window, "row_number", flag::arbitrary | flag::no_text, Family::integer},
                                   {over_clause(context, keys, take_last(order, order.size() - keys.size()))});
  return {symmetric_comparison(context, Op::equal, number, context.integer(1))};
}

Terms lower_clause(Lowerer& lowerer, const plan::Expression* condition) {
  return condition == nullptr ? Terms{} : Terms{lower_filter(lowerer, *condition)};
}

}  // namespace

Block lower_select(Lowerer& lowerer, const plan::Select& select, const plan::Relation& relation) {
  Context& context = lowerer.context;
  require(
      select.others.empty() && select.early_aliases.empty() && (select.grouping_sets.empty() || !select.keys.empty()),
      relation.node);
  const Lowerer::Setting position(lowerer.position, Position{});
  Block rows = select.from == nullptr ? Block{} : lower_relation(lowerer, *select.from);
  const Lowerer::Setting outer_extremes(lowerer.extremes, Terms{});
  const Lowerer::Setting outer_keys(lowerer.rolled_up_keys, lowerer.rolled_up_keys);
  Terms keys;
  const Term sets = select.grouping_sets.empty() ? nullptr : roll_up(lowerer, select, keys);
  Terms values = lower_items(lowerer, select, relation);
  {
    const Lowerer::Setting before_grouping(lowerer.position, Position{.is_in_aggregate = sets != nullptr});
    for (const Term condition : lower_clause(lowerer, select.where)) {
      require(sets == nullptr || !condition->has(flag::has_aggregate), select.where->node);
      note_guards_in_joins(lowerer, select, rows, condition);
      add_condition(context, rows, condition);
    }
  }
  if (sets == nullptr) keys = lower_keys(lowerer, select.keys);
  context.trace->ignored_order(Rule::grouping_keys, keys);
  if (!keys.empty() && lowerer.tree.kind(select.keys[0]->node) == tree::Kind::group_by)
    context.fired(Rule::grouping_keys);
  const Terms having = lower_clause(lowerer, select.having);
  Terms qualify = lower_clause(lowerer, select.qualify);
  Terms order = lower_keys(lowerer, select.ending.order);
  if (order.empty() && select.ending.limit != nullptr && lowerer.has(Trait::groups_are_sorted)) {
    for (const Term key : sets == nullptr ? keys : Terms{})
      order.push_back(context.clause("sorted by GROUP BY", {key}));
  }
  Terms first_of = lower_keys(lowerer, select.distinct_on);
  if (qualify.empty()) qualify = number_first_rows(context, values, first_of, order);

  // Each stage rewrites the values that the later ones need.
  for (const Terms* later : {&order, &first_of, &qualify}) append(values, *later);
  const bool has_bare_column = std::ranges::any_of(values, &Node::is_ref);
  if (select.is_grouped) {
    append(values, having);
    group(lowerer, rows, keys, sets, values);
    rows.conditions = take_last(values, having.size());
  }
  evaluate_in_place(context, rows, values, has_bare_column, !qualify.empty());
  append(rows.conditions, take_last(values, qualify.size()));
  first_of = take_last(values, first_of.size());
  order = take_last(values, order.size());
  lowerer.define(relation.fields, values);

  if (select.is_distinct) make_distinct(lowerer, rows, relation.fields, order);
  Terms limits = limits_of(lowerer, select.ending);
  if (!first_of.empty()) limits.push_back(context.clause("DISTINCT ON", first_of));
  sort_and_limit(lowerer, rows, relation.fields, std::move(order), limits);
  return rows;
}

Block lower_sort(Lowerer& lowerer, const plan::Sort& sort, const plan::Relation& relation) {
  Block rows = lower_relation(lowerer, *sort.input);
  Terms keys = lower_keys(lowerer, sort.ending.order);
  sort_and_limit(lowerer, rows, relation.fields, std::move(keys), limits_of(lowerer, sort.ending));
  return rows;
}
// NOLINTEND(misc-no-recursion)

void make_distinct(Lowerer& lowerer, Block& rows, const plan::Fields& fields, Terms& order) {
  Context& context = lowerer.context;
  context.fired(Rule::distinct_as_grouping);
  const Terms written = lowerer.values_of(fields);
  lowerer.store(fields, true);
  const Terms values = lowerer.values_of(fields);
  Terms keys = values;
  for (std::size_t at = 0; at < fields.size(); ++at) {
    if (fields[at].excluded.empty()) continue;
    Terms names;
    for (const std::string_view name : fields[at].excluded) names.push_back(context.word(name));
    keys[at] = context.make({Op::call, "all but"}, {values[at], context.set(std::move(names))});
  }
  rows.values = {context.set(keys), context.set({})};
  rows = over(context, context.make({Op::group}, {close(context, rows)}));
  const Variable variable = rows.sources[0].variable;
  for (Term& key : order) {
    const auto selected = std::ranges::find(written, key->op == Op::clause ? key->child() : nullptr);
    require(selected != written.end(), tree::no_node);
    key = context.make(*key, {context.ref(variable, values[static_cast<std::size_t>(selected - written.begin())])});
  }
  for (std::size_t at = 0; at < fields.size(); ++at)
    lowerer.define(fields[at].column, context.ref(variable, values[at]));
}

}  // namespace sqldistill::prove
