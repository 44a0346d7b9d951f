// CASE and COALESCE. Every result takes part in deciding the type, so one can go only if the others have its type.

#include <algorithm>

#include "prove/rules/moves.h"
#include "prove/rules/values.h"
#include "prove/types.h"
#include "text/ascii.h"

namespace sqldistill::prove {
namespace {

bool types_agree(Context& context, const Terms& results) {
  const auto first = std::ranges::find_if(results, [](Term result) { return result->op != Op::null; });
  return std::ranges::all_of(
      results, [&](Term result) { return result->op == Op::null || have_same_type(context, result, *first); });
}

/// Whether the choice can be replaced by this one of its results.
bool can_stand_alone(const Context& context, Term result) {
  if (result->op == Op::null) return context.assumptions.by_position;
  if (result->op == Op::literal && (context.has(Trait::untyped_literals) || context.has(Trait::literals_coerce)))
    return false;
  // An ENUM sorts by its index, and the string that a CASE makes of it does not.
  if ((context.has(Trait::enums_decay) || context.dialect.is_in(sql::in::generic)) &&
      result->value_family == Family::unknown)
    return false;
  // Two rows that are written out compare field by field, where NULL is unknown. Two records do not.
  if (result->op == Op::call && text::is_one_of(result->text, {"row", "list"})) return false;
  if (result->op == Op::integer && context.has(Trait::integer_literals_adapt)) return false;
  // In SQLite a bare column has an affinity and a collation, and a CASE has none.
  const bool may_be_sqlite = context.dialect.is_in(sql::in::generic) && result->value_family == Family::text &&
                             !context.assumptions.by_position;
  return (!context.has(Trait::loose_types) && !may_be_sqlite) || result->op <= Op::word;
}

/// Whether a part that can fail is worked out before the choice, and so even in an arm that is never reached.
bool may_fail_earlier(Context& context, const Terms& arms) {
  bool found = false;
  Rewriter search(context, [&](Term term) -> Term {
    if (found || !term->has(flag::may_fail | flag::may_convert | flag::reads_fallible)) return term;
    found = term->is_ref() || term->op == Op::guarded || term->op == Op::aggregate || term->op == Op::window;
    return found ? term : nullptr;
  });
  for (const Term arm : arms) search(arm);
  return found;
}

/// Without the arms that are never reached.
Terms reachable_arms(const Terms& arms) {
  Terms kept;
  for (std::size_t at = 0; at + 1 < arms.size(); at += 2) {
    if (is_false(arms[at])) continue;
    if (is_true(arms[at])) {
      kept.push_back(arms[at + 1]);
      return kept;
    }
    kept.insert(kept.end(), {arms[at], arms[at + 1]});
  }
  kept.push_back(arms.back());
  return kept;
}

/// Joins neighbouring arms with one result, unless the first guards the second against an error.
// NOLINTNEXTLINE(misc-no-recursion): bounded by the height of terms.
Terms joined_arms(Context& context, const Terms& arms) {
  Terms kept;
  for (std::size_t at = 0; at + 1 < arms.size();) {
    const Term result = arms[at + 1];
    Terms conditions{arms[at]};
    for (at += 2; at + 1 < arms.size() && arms[at + 1] == result &&
                  may_move(context, arms[at], Move::to_other_rows, Rule::case_form);
         at += 2) {
      context.fired(Rule::case_form);
      conditions.push_back(arms[at]);
    }
    kept.insert(
        kept.end(),
        {conditions.size() == 1 ? conditions[0] : as_filter(context, disjunction(context, conditions)), result});
  }
  kept.push_back(arms.back());
  return kept;
}

/// The forms of a CASE with one WHEN that have a name of their own.
// NOLINTNEXTLINE(misc-no-recursion): bounded by the height of terms.
Term short_form(Context& context, Term condition, Term then, Term otherwise) {
  if (is_true(then) && is_false(otherwise)) return test_true(context, condition);
  if (is_false(then) && is_true(otherwise)) return negation(context, test_true(context, condition));
  if (condition->op == Op::not_ && condition->child()->op == Op::is_null) {
    // Between TEXT and VARCHAR, PostgreSQL takes the type of the ELSE in a CASE, but of the first operand in COALESCE.
    const auto is_declared_text = [](Term arm) { return arm->value_family == Family::text && arm->op != Op::literal; };
    // A padded CHAR is of the family `other`, and many functions on text have none.
    const auto is_string = [&](Term arm) {
      if (arm->op == Op::guarded) arm = arm->child();
      return is_declared_text(arm) || (arm->is_ref() && arm->value_family == Family::other) ||
             (arm->op == Op::call && (arm->text == "||" || (arm->text == "CAST" && arm->has(flag::no_number))));
    };
    const bool may_mix =
        context.dialect.is_in(sql::in::postgres | sql::in::generic) && std::min(then->op, otherwise->op) > Op::literal
            ? is_string(then) || is_string(otherwise)
            : is_declared_text(then) && is_declared_text(otherwise);
    if (may_mix && !have_same_type(context, then, otherwise)) return nullptr;
    condition = condition->child();
    std::swap(then, otherwise);
  }
  if (condition->op == Op::is_null && condition->child() == otherwise) return coalesce(context, {otherwise, then});
  return nullptr;
}

/// Of COALESCE: those that can be its result.
Terms reachable_operands(const Terms& operands) {
  Terms kept;
  for (const Term operand : operands) {
    if (operand->op != Op::null) kept.push_back(operand);
    if (operand->has(flag::never_null)) break;
  }
  return kept;
}

}  // namespace

// NOLINTBEGIN(misc-no-recursion)
Term case_of(Context& context, const Terms& given) {
  Terms arms = given;
  for (std::size_t at = 0; at + 1 < arms.size(); at += 2) arms[at] = as_filter(context, arms[at]);
  if (!may_move(context, arms, Move::in_place, Rule::case_form)) {
    return context.make({Op::case_}, std::move(arms));
  }

  if (const Term inner = arms.back(); inner->op == Op::case_) {
    Terms joined(arms.begin(), arms.end() - 1);
    joined.insert(joined.end(), inner->children.begin(), inner->children.end());
    if (types_agree(context, results_of_case(joined))) {
      context.fired(Rule::case_form);
      arms = std::move(joined);
    }
  }
  arms = joined_arms(context, arms);
  if (Terms kept = reachable_arms(arms);
      kept.size() < arms.size() && types_agree(context, results_of_case(arms)) && !may_fail_earlier(context, arms)) {
    const bool keeps_type =
        std::ranges::any_of(results_of_case(kept), [](Term result) { return result->op != Op::null; });
    if (kept.size() == 1 ? can_stand_alone(context, kept[0]) : keeps_type) {
      context.fired(Rule::case_form);
      if (kept.size() == 1) return kept[0];
      arms = std::move(kept);
    }
  }
  if (const Term form = arms.size() == 3 ? short_form(context, arms[0], arms[1], arms[2]) : nullptr) {
    context.fired(Rule::case_form);
    return form;
  }
  return context.make({Op::case_}, std::move(arms));
}

Term test_each_result(Context& context, Term value, const std::function<Term(Term)>& test) {
  if (value->op != Op::case_ || !may_move(context, value, Move::in_place, Rule::case_form)) return nullptr;
  const auto is_constant = [](Term result) { return result->op == Op::integer || result->op == Op::null; };
  if (!std::ranges::all_of(results_of_case(value->children), is_constant)) return nullptr;
  Terms arms = value->children;
  for (std::size_t at = 0; at < arms.size(); ++at) {
    if (at % 2 == 1 || at + 1 == arms.size()) arms[at] = test(arms[at]);
  }
  context.fired(Rule::case_form);
  return case_of(context, arms);
}

Term coalesce(Context& context, const Terms& operands) {
  // An inner call converts its own operands first, so it can join the outer one only if nothing is converted.
  Terms flat;
  for (const Term operand : operands) {
    const Terms parts = operand->op == Op::coalesce ? operand->children : Terms{operand};
    flat.insert(flat.end(), parts.begin(), parts.end());
  }
  const bool agree = types_agree(context, flat);
  if (!agree && !context.has(Trait::loose_types)) flat = operands;
  if (flat.size() > operands.size()) context.fired(Rule::case_form);

  const bool pads_sum = context.may_widen() && flat.size() == 2 && flat[1]->op == Op::integer &&
                        plain_aggregate(origin_of(flat[0])) == "sum" && flat[0]->value_family == Family::decimal;
  if ((agree || pads_sum) && may_move(context, flat, Move::in_place, Rule::null_test)) {
    Terms kept = reachable_operands(flat);
    if (kept.size() < flat.size() && !may_fail_earlier(context, flat) &&
        (kept.size() > 1 || (kept.size() == 1 && can_stand_alone(context, kept[0])))) {
      context.fired(Rule::null_test);
      if (kept.size() == 1) return kept[0];
      flat = std::move(kept);
    }
  }
  if (flat.size() == 2 && flat[0]->value_family == Family::boolean && is_false(flat[1])) {
    context.fired(Rule::case_form);
    return test_true(context, flat[0]);
  }
  return context.make({Op::coalesce}, std::move(flat));
}
// NOLINTEND(misc-no-recursion)

}  // namespace sqldistill::prove
