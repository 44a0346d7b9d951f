#include <algorithm>
#include <utility>

#include "prove/rules/blocks.h"
#include "prove/rules/moves.h"
#include "prove/rules/values.h"

namespace sqldistill::prove {
namespace {

bool is_constant(Term term) { return term->op <= Op::word; }

/// SQLite takes the collation of the left column, so two columns that may have one cannot swap sides.
bool side_matters(const Context& context, Term left, Term right) {
  if (!context.has(Trait::left_collation_wins) || context.supposition.types_agree) return false;
  if (is_constant(left) || is_constant(right)) return false;
  return left->value_family == Family::unknown || right->value_family == Family::unknown;
}

// NOLINTNEXTLINE(misc-no-recursion): bounded by the height of terms.
bool is_single_row(Context& context, Term block) {
  return std::ranges::all_of(block->child(0)->children, [&](Term source) {
    const Term relation = source->child();
    if (relation->op == Op::group) return !relation->text.empty();
    if (relation->op != Op::fence || relation->text == grouping_sets_fence) return false;
    const Terms& settings = relation->child()->child(2)->children;
    const bool takes_one =
        relation->text == sort_fence &&
        std::ranges::count(settings.at(1)->children, context.clause("LIMIT", {context.integer(1)})) > 0;
    // An unknown function may return a set, and a FULL JOIN has two sources that are no fences.
    return takes_one || (!relation->has(flag::has_unknown) && is_single_row(context, relation->child()));
  });
}

/// A scalar subquery cannot fail where keys leave it one row.
bool is_found_by_key(Context& context, Block block) {
  if (block.rows_have(flag::has_unknown)) return false;
  for (const Term condition : std::exchange(block.conditions, {}))
    std::ranges::copy(condition->op == Op::and_ ? condition->children : Terms{condition},
                      std::back_inserter(block.conditions));
  return has_one_row_at_most(context, block);
}

// NOLINTBEGIN(misc-no-recursion): bounded by the height of terms.
/// COALESCE(x, 0) = 3 is false where x is NULL, and else x = 3.
Term test_coalesced(Context& context, Term value, const std::function<Term(Term)>& test) {
  if (value->op != Op::coalesce || value->children.size() != 2 || value->child(1)->op != Op::integer) return nullptr;
  const Term first = value->child();
  if ((first->value_family != Family::integer && first->value_family != Family::decimal) ||
      context.has(Trait::loose_types) || !may_move(context, first, Move::to_other_rows, Rule::coalesce_test))
    return nullptr;
  context.fired(Rule::coalesce_test);
  const Term is_null = test_null(context, first);
  return is_true(test(value->child(1))) ? disjunction(context, {is_null, test(first)})
                                        : conjunction(context, {negation(context, is_null), test(first)});
}

/// A test of a subquery's count that tells only none from some.
Term test_existence(Context& context, Term value, Op op, std::int64_t bound, bool is_on_left) {
  const bool wants_none = op == Op::equal ? bound == 0 : is_on_left && bound == (op == Op::less ? 1 : 0);
  const bool wants_some = op != Op::equal && !is_on_left && bound == (op == Op::less ? 0 : 1);
  if (value->op != Op::scalar || !value->text.empty() || (!wants_none && !wants_some)) return nullptr;
  const Block total = open(value->child());
  if (total.sources.size() != 1 || !total.conditions.empty() || total.values.size() != 1) return nullptr;
  const auto [variable, group] = total.sources[0];
  const Term count = total.values[0];
  if (group->op != Op::group || group->text.empty() || count->op != Op::ref || count->variable != variable ||
      plain_aggregate(count->child()) != "count" || !count->child()->children.empty() ||
      !may_move(context, value, Move::pushdown, Rule::count_as_exists))
    return nullptr;
  Block rows = open(group->child());
  if (!std::exchange(rows.values, {})[1]->children.empty()) return nullptr;
  context.fired(Rule::count_as_exists);
  const Term exists = context.make({Op::exists}, {close(context, rows)});
  return wants_some ? exists : negation(context, exists);
}

/// The forms that a comparison with an integer takes for some values. Null for the others.
Term compare_with_integer(Context& context, Op op, Term left, Term right) {
  const bool is_on_left = right->op == Op::integer;
  if (!is_on_left && left->op != Op::integer) return nullptr;
  const Term value = is_on_left ? left : right;
  const auto test = [&](Term part) {
    return symmetric_comparison(context, op, is_on_left ? part : left, is_on_left ? right : part);
  };
  if (const Term by_arm = test_each_result(context, value, test)) return by_arm;
  if (const Term by_null = test_coalesced(context, value, test)) return by_null;
  return test_existence(context, value, op, value_of(is_on_left ? right : left), is_on_left);
}

}  // namespace

bool holds(Op op, std::int64_t left, std::int64_t right) {
  return op == Op::equal ? left == right : op == Op::less ? left < right : left <= right;
}

Term comparison(Context& context, std::string_view name, Term left, Term right) {
  if (name == "<>") return negation(context, comparison(context, "=", left, right));
  if (context.has(Trait::null_comparison_setting) && (left->op == Op::null || right->op == Op::null)) {
    return context.make({Op::call, std::string(name), 0, Family::boolean}, {left, right});
  }
  if (side_matters(context, left, right)) {
    return context.make({Op::call, std::string(name), flag::strict | flag::total | flag::coerces, Family::boolean},
                        {left, right});
  }
  if (name[0] == '>') std::swap(left, right);
  return symmetric_comparison(context,
                              name == "="        ? Op::equal
                              : name.size() == 1 ? Op::less
                                                 : Op::less_equal,
                              left, right);
}

Term symmetric_comparison(Context& context, Op op, Term left, Term right) {
  left = without_fixed_type(left);
  right = without_fixed_type(right);
  if (left->op == Op::integer && right->op == Op::integer) {
    context.fired(Rule::constant_folding);
    return context.boolean(holds(op, value_of(left), value_of(right)));
  }
  if (op == Op::equal && left->value_family == Family::boolean && right->value_family == Family::boolean &&
      (left->op == Op::boolean || right->op == Op::boolean)) {
    context.fired(Rule::constant_folding);
    if (left->op == Op::boolean) std::swap(left, right);
    return is_true(right) ? left : negation(context, left);
  }
  const bool is_reflexive = left->value_family == Family::integer || left->value_family == Family::text;
  if (left == right && is_reflexive && left->has(flag::never_null) &&
      may_move(context, left, Move::to_other_rows, Rule::constant_folding) &&
      may_move(context, left, Move::out_of_use, Rule::constant_folding)) {
    context.fired(Rule::constant_folding);
    return context.boolean(op != Op::less);
  }

  if (const Term form = compare_with_integer(context, op, left, right)) return form;
  if (const Term range = compare_with_date(context, op, left, right)) return range;

  // Between integers, x <= 4 is x < 5.
  const bool are_integers = left->value_family == Family::integer && right->value_family == Family::integer;
  if (op == Op::less_equal && are_integers && (left->op == Op::integer || right->op == Op::integer)) {
    context.fired(Rule::integer_range);
    if (right->op == Op::integer) return context.make({Op::less}, {left, context.integer(value_of(right) + 1)});
    return context.make({Op::less}, {context.integer(value_of(left) - 1), right});
  }
  return context.make({op}, {left, right});
}

/// With no NULL on either side, IN has two values, like EXISTS.
Term membership(Context& context, Term needles, Term block) {
  const Term test = context.make({Op::in_query}, {needles, block});
  const auto is_never_null = [](Term value) { return value->has(flag::never_null); };
  const Block rows = open(block);
  const bool has_two_values =
      std::ranges::all_of(needles->children, is_never_null) &&
      std::ranges::all_of(rows.values, [&](Term value) { return shows_match(context, rows, value); });
  return has_two_values ? as_filter(context, test) : test;
}
// NOLINTEND(misc-no-recursion)

Term scalar_subquery(Context& context, Label label, Term block) {
  // With a text, it stands for all its rows.
  const bool may_fail = label.text.empty() && !is_single_row(context, block) && !is_found_by_key(context, open(block));
  label.flags = (label.flags & ~flag::may_fail) | (may_fail ? flag::may_fail : 0);
  return context.make(std::move(label), {block});
}

}  // namespace sqldistill::prove
