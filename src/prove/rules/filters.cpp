// A filter keeps the rows where it is TRUE, so there NULL and FALSE are alike, except under a NOT.

#include <algorithm>
#include <map>
#include <optional>

#include "prove/rules/moves.h"
#include "prove/rules/null_row.h"
#include "prove/rules/values.h"
#include "prove/types.h"

namespace sqldistill::prove {
namespace {

constexpr std::size_t most_case_parts = 17;
constexpr std::size_t most_compared_conditions = 200;

// NOLINTBEGIN(misc-no-recursion): bounded by the height of terms.
Term in_as_exists(Context& context, Term test) {
  const Term needles = test->child(0);
  if (needles->has(flag::has_aggregate | flag::has_window) ||
      !may_move(context, needles, Move::pushdown, Rule::in_to_exists))
    return test;
  context.fired(Rule::in_to_exists);
  Block block = open(test->child(1));
  for (std::size_t at = 0; at < needles->children.size(); ++at) {
    add_condition(context, block, comparison(context, "=", needles->child(at), block.values.at(at)));
  }
  block.values.clear();
  return context.make({Op::exists}, {close(context, block)});
}

/// A CASE also guards against errors in the arms that it does not take, which AND and OR do not.
Term case_as_logic(Context& context, Term choice) {
  const Terms& arms = choice->children;
  // The first condition runs on every row either way.
  if (arms.size() > most_case_parts || choice->value_family != Family::boolean ||
      !may_move(context, arms[0], Move::pushdown, Rule::case_form) ||
      !may_move(context, std::span(arms).subspan(1), Move::to_other_rows, Rule::case_form)) {
    return choice;
  }
  context.fired(Rule::case_form);
  Term rest = as_filter(context, arms.back());
  for (std::size_t at = arms.size() - 1; at > 0; at -= 2) {
    const Term condition = arms[at - 2];
    const Term result = as_filter(context, arms[at - 1]);
    const Term missed = is_true(result) ? result : negation(context, test_true(context, condition));
    rest = disjunction(context, {conjunction(context, {condition, result}), conjunction(context, {missed, rest})});
  }
  return rest->op == Op::truth ? rest->child() : rest;
}
// NOLINTEND(misc-no-recursion)

/// Of an integer. Both bounds are exclusive.
struct Range {
  Term value;
  std::optional<std::int64_t> above{};
  std::optional<std::int64_t> below{};
};

void add_conditions(Context& context, const Range& range, Terms& conditions) {
  if (range.above && range.below && *range.below - *range.above <= 2) {
    context.fired(Rule::integer_range);
    conditions.push_back(*range.below - *range.above < 2 ? context.boolean(false)
                                                         : symmetric_comparison(context, Op::equal, range.value,
                                                                                context.integer(*range.above + 1)));
    return;
  }
  if (range.above) conditions.push_back(context.make({Op::less}, {context.integer(*range.above), range.value}));
  if (range.below) conditions.push_back(context.make({Op::less}, {range.value, context.integer(*range.below)}));
}

/// Replaces the bounds on each integer by the tightest ones.
void tighten_ranges(Context& context, Terms& conditions) {
  std::map<std::uint32_t, Range> ranges;
  std::erase_if(conditions, [&](Term condition) {
    if (condition->op != Op::less || !may_move(context, condition, Move::in_place, Rule::integer_range)) return false;
    const bool is_lower = condition->child(0)->op == Op::integer;
    const Term bound = condition->child(is_lower ? 0 : 1);
    const Term value = condition->child(is_lower ? 1 : 0);
    if (bound->op != Op::integer || value->value_family != Family::integer) return false;
    Range& range = ranges.try_emplace(value->id, Range{value}).first->second;
    std::optional<std::int64_t>& side = is_lower ? range.above : range.below;
    if (side) context.fired(Rule::integer_range);
    side = !side ? value_of(bound) : is_lower ? std::max(*side, value_of(bound)) : std::min(*side, value_of(bound));
    return true;
  });
  for (const auto& [id, range] : ranges) add_conditions(context, range, conditions);
}

/// Settles each test for NULL that another condition decides.
void settle_null_tests(Context& context, Terms& conditions) {
  for (Term& condition : conditions) {
    const Term test = condition->op == Op::not_ ? condition->child() : condition;
    if (test->op != Op::is_null || !test->child()->is_ref()) continue;
    NullRow row(context, [test](Term ref) { return ref == test->child(); });
    if (std::ranges::any_of(conditions, [&](Term other) { return other != condition && row.fails(other); })) {
      context.fired(Rule::filter_logic);
      condition = context.boolean(condition != test);
    }
  }
}

bool has_opposites(const Terms& conditions) {
  return std::ranges::any_of(conditions, [&](Term condition) {
    return condition->op == Op::not_ && std::ranges::count(conditions, condition->child()) > 0;
  });
}

bool is_never_true(Context& context, Term condition) {
  if (condition->op == Op::less && condition->child(0) == condition->child(1) && is_ordered(condition->child()))
    return true;
  const auto is_zero = [](Term side) { return side->op == Op::integer && value_of(side) == 0; };
  if (condition->op == Op::equal && std::ranges::any_of(condition->children, is_zero) &&
      std::ranges::any_of(condition->children, [](Term side) { return sums_ones(origin_of(side)); }))
    return true;
  return NullRow(context, [](Term) { return false; }).is_null(condition);
}

void split(Context& context, Terms& conditions) {
  const Term whole = as_filter(context, conjunction(context, conditions));
  conditions = whole->op == Op::and_ ? whole->children : is_true(whole) ? Terms{} : Terms{whole};
}

}  // namespace

// NOLINTBEGIN(misc-no-recursion)
Term as_filter(Context& context, Term condition) {
  context.pool.spend();
  switch (condition->op) {
    case Op::truth: return as_filter(context, condition->child());
    case Op::is_true: context.fired(Rule::filter_logic); return condition->child();
    case Op::and_:
    case Op::or_: {
      Terms parts = condition->children;
      for (Term& part : parts) part = as_filter(context, part);
      const Term whole = parts == condition->children ? condition : rebuild(context, *condition, std::move(parts));
      return whole->op == Op::truth ? whole->child() : whole;
    }
    case Op::in_query: return in_as_exists(context, condition);
    case Op::case_: return case_as_logic(context, condition);
    default: break;
  }
  if (!may_move(context, condition, Move::in_place, Rule::filter_logic)) return condition;
  if (condition->op == Op::coalesce && condition->children.size() == 2 && is_false(condition->child(1))) {
    context.fired(Rule::filter_logic);
    return as_filter(context, condition->child(0));
  }
  if (condition->op == Op::equal && condition->child(0) == condition->child(1)) {
    const Family family = condition->child()->value_family;
    if (family == Family::integer || family == Family::text) {
      return negation(context, test_null(context, condition->child()));
    }
  }
  if (!is_never_true(context, condition) || !may_move(context, condition, Move::out_of_use, Rule::filter_logic))
    return condition;
  context.fired(Rule::filter_logic);
  return context.boolean(false);
}
// NOLINTEND(misc-no-recursion)

void normalize_conditions(Context& context, Terms& conditions) {
  split(context, conditions);
  if (conditions.size() < 2 || conditions.size() > most_compared_conditions) return;
  const Terms before = conditions;
  settle_null_tests(context, conditions);
  tighten_ranges(context, conditions);
  drop_implied_bounds(context, conditions);
  if (has_opposites(conditions)) {
    context.fired(Rule::filter_logic);
    conditions.push_back(context.boolean(false));
  }
  if (context.set(conditions)->children != before) split(context, conditions);
}

}  // namespace sqldistill::prove
