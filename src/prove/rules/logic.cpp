// AND, OR and NOT form a De Morgan algebra in three-valued logic, so a condition has a conjunctive normal form.
// Only the laws of the excluded middle and of contradiction need an operand that is never NULL.

#include <algorithm>
#include <unordered_set>

#include "prove/rules/moves.h"
#include "prove/rules/values.h"

namespace sqldistill::prove {
namespace {

/// A disjunction whose normal form has more clauses stays as it is.
constexpr std::size_t most_clauses = 32;
constexpr std::size_t most_compared_operands = 128;

Terms parts_of(Term term, Op op) { return term->op == op ? term->children : Terms{term}; }

/// Without the neutral constant.
Terms flatten(Context& context, const Terms& operands, Op op) {
  Terms flat;
  for (Term operand : operands) {
    if (operand->op == Op::truth) operand = operand->child();
    if (op == Op::and_ ? is_true(operand) : is_false(operand)) {
      context.fired(Rule::constant_folding);
    } else if (operand->op == op) {
      flat.insert(flat.end(), operand->children.begin(), operand->children.end());
    } else {
      flat.push_back(operand);
    }
  }
  Terms distinct = context.set(flat)->children;
  if (distinct.size() < flat.size()) context.fired(Rule::normal_form);
  return distinct;
}

/// Whether one operand is the constant that decides, or two are opposites that cannot be NULL.
// NOLINTNEXTLINE(misc-no-recursion): bounded by the height of terms.
bool is_decided(Context& context, const Terms& operands, Op op) {
  // Whether an operand fails before another decides depends on their order.
  if (!may_move(context, operands, Move::out_of_use, Rule::constant_folding)) return false;
  if (std::ranges::any_of(operands, op == Op::and_ ? is_false : is_true)) {
    context.fired(Rule::constant_folding);
    return true;
  }
  if (operands.size() > most_compared_operands) return false;
  const bool has_opposites = std::ranges::any_of(operands, [&](Term operand) {
    if (!operand->has(flag::never_null)) return false;
    const bool is_simple = operand->op == Op::not_ || operand->op == Op::less;
    return is_simple && std::ranges::count(operands, negation(context, operand)) > 0;
  });
  if (has_opposites) context.fired(Rule::null_test);
  return has_opposites;
}

/// a AND (a OR b) is a, and a OR (a AND b) is a.
void absorb_operands(Context& context, Terms& operands, Op inner) {
  if (operands.size() > most_compared_operands || !may_move(context, operands, Move::in_place, Rule::normal_form))
    return;
  const Terms all = operands;
  const auto is_absorbed = [&](Term operand) {
    if (operand->op != inner || operand->has(flag::may_fail | flag::reads_fallible | flag::has_guard)) return false;
    context.pool.spend(operand->children.size() + all.size());
    const std::unordered_set<Term> parts(operand->children.begin(), operand->children.end());
    return std::ranges::any_of(all, [&](Term other) {
      if (other->op != inner) return parts.contains(other);
      return other->children.size() < parts.size() &&
             std::ranges::all_of(other->children, [&](Term part) { return parts.contains(part); });
    });
  };
  if (std::erase_if(operands, is_absorbed) > 0) context.fired(Rule::normal_form);
}

Term join(Context& context, Terms operands, Op op) {
  if (operands.empty()) return context.boolean(op == Op::and_);
  return operands.size() == 1 ? truth(context, operands[0]) : context.make({op}, std::move(operands));
}

std::size_t count_clauses(const Terms& disjuncts) {
  std::size_t count = 1;
  for (const Term disjunct : disjuncts) {
    if (disjunct->op == Op::and_) count = std::min(count * disjunct->children.size(), most_clauses + 1);
  }
  return count;
}

}  // namespace

// NOLINTBEGIN(misc-no-recursion)
Term conjunction(Context& context, const Terms& operands) {
  Terms conjuncts = flatten(context, operands, Op::and_);
  if (is_decided(context, conjuncts, Op::and_)) return context.boolean(false);
  absorb_operands(context, conjuncts, Op::or_);
  return join(context, std::move(conjuncts), Op::and_);
}

Term disjunction(Context& context, const Terms& operands) {
  Terms disjuncts = flatten(context, operands, Op::or_);
  if (is_decided(context, disjuncts, Op::or_)) return context.boolean(true);
  absorb_operands(context, disjuncts, Op::and_);
  const std::size_t count = count_clauses(disjuncts);
  if (disjuncts.size() == 1 || count == 1 || count > most_clauses ||
      !may_move(context, disjuncts, Move::in_place, Rule::normal_form)) {
    return join(context, std::move(disjuncts), Op::or_);
  }

  context.fired(Rule::normal_form);
  Terms clauses;
  for (std::size_t number = 0; number < count; ++number) {
    Terms picked;
    std::size_t digits = number;
    for (const Term disjunct : disjuncts) {
      const Terms conjuncts = parts_of(disjunct, Op::and_);
      picked.push_back(conjuncts[digits % conjuncts.size()]);
      digits /= conjuncts.size();
    }
    clauses.push_back(disjunction(context, picked));
  }
  return conjunction(context, clauses);
}

Term negation(Context& context, Term operand) {
  context.pool.spend();
  switch (operand->op) {
    case Op::boolean: return context.boolean(is_false(operand));
    case Op::truth: return negation(context, operand->child());
    case Op::not_: return truth(context, operand->child());
    case Op::and_:
    case Op::or_: {
      Terms opposites;
      for (const Term part : operand->children) opposites.push_back(negation(context, part));
      return operand->op == Op::and_ ? disjunction(context, opposites) : conjunction(context, opposites);
    }
    case Op::less:
    case Op::less_equal: {
      const auto has_no_nan = [](Term side) {
        return side->value_family != Family::unknown && side->value_family != Family::approximate;
      };
      if (context.has(Trait::unordered_nan) && !std::ranges::all_of(operand->children, has_no_nan)) break;
      return symmetric_comparison(context, operand->op == Op::less ? Op::less_equal : Op::less, operand->child(1),
                                  operand->child(0));
    }
    default: break;
  }
  return context.make({Op::not_}, {operand});
}

Term truth(Context& context, Term operand) {
  return operand->value_family == Family::boolean ? operand : context.make({Op::truth}, {operand});
}

Term test_true(Context& context, Term operand) {
  const Term filter = as_filter(context, operand);
  return filter->has(flag::never_null) ? truth(context, filter) : context.make({Op::is_true}, {filter});
}

Term test_null(Context& context, Term operand) {
  if (operand->op == Op::null) return context.boolean(true);
  if (operand->has(flag::never_null) && may_move(context, operand, Move::out_of_use, Rule::null_test)) {
    context.fired(Rule::null_test);
    return context.boolean(false);
  }
  const Term by_arm = test_each_result(context, operand, [&](Term result) { return test_null(context, result); });
  return by_arm != nullptr ? by_arm : context.make({Op::is_null}, {operand});
}
// NOLINTEND(misc-no-recursion)

}  // namespace sqldistill::prove
