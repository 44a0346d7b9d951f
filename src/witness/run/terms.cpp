// The values of expressions.

#include <algorithm>
#include <cmath>

#include "witness/run/evaluator.h"
#include "witness/values/calendar.h"
#include "witness/values/conversions.h"
#include "witness/values/numbers.h"

namespace sqldistill::witness {
namespace {

using Form = Term::Form;
using plan::Op;

/// What an operator gives that is NULL for any NULL operand. Nothing if all are known.
std::optional<Value> absorbed(std::span<const Value> operands) {
  std::optional<Value> worst;
  for (const Value& operand : operands) {
    if (operand.is_known()) continue;
    // Beside a NULL, an engine need not compute the other operand.
    if (operand.is_null()) return operand;
    if (!worst || operand.kind < worst->kind) worst = operand;
  }
  return worst;
}

/// AND, where `deciding` is false, or OR.
Value connected(const Value& a, const Value& b, bool deciding) {
  const auto decides = [&](const Value& one) { return one.kind == Kind::boolean && one.is_true() == deciding; };
  if (decides(a) || b.kind == Kind::boolean) return decides(b) ? b : a;
  if (a.kind == Kind::boolean || a.kind == b.kind) return b;
  // A filter may stop at a NULL, before it comes to the error.
  return Value::unknown();
}

Value compute_on_time(Op op, const Value& a, const Value& b) {
  const int sign = op == Op::add ? 1 : -1;
  if (is_moment(a.kind) && b.kind == Kind::interval) return shift(a, b, sign);
  if (a.kind == Kind::date && b.kind == Kind::integer) return shift(a, make_interval(b.whole, Unit::day), sign);
  if (op == Op::subtract && is_moment(a.kind) && is_moment(b.kind))
    return {.kind = Kind::interval, .whole = seconds_of(a) - seconds_of(b)};
  if (op == Op::multiply && a.kind == Kind::interval && b.kind == Kind::integer)
    return a.months == 0  ? make_interval(multiply(Value::integer(a.whole), b).whole, Unit::second)
           : a.whole == 0 ? make_interval(multiply(Value::integer(a.months), b).whole, Unit::month)
                          : throw Undecided();
  throw Undecided();
}

}  // namespace

// NOLINTBEGIN(misc-no-recursion): as deep as the plan, which the binder bounds.
Value Evaluator::value_of(const Term& term) {
  machine_.spend(1);
  switch (term.form) {
    case Form::constant: return term.constant;
    case Form::slot: return slots[term.slot];
    case Form::parameter: return database_.parameters[term.slot];
    case Form::and_: return connect(term, false);
    case Form::or_: return connect(term, true);
    case Form::case_:
    case Form::coalesce: return choose(term);
    case Form::call: return call(term);
    case Form::scalar: return scalar(term);
    case Form::exists: return Value::boolean(!rows_of(*term.query).empty());
    case Form::any: return any(term);
    case Form::agree: return agree(term);
    case Form::gap: return pass_gap(term);
    default: return apply(term);
  }
}

Value Evaluator::fail(Value error) {
  may_fail_ = true;
  return error;
}

/// All operands are computed, since an engine may take them in any order.
Value Evaluator::connect(const Term& term, bool deciding) {
  Value result = Value::boolean(!deciding);
  for (const Term* operand : term.operands) result = connected(result, value_of(*operand), deciding);
  return result;
}

Value Evaluator::compare(Op op, const Value& a, const Value& b) const {
  if (!a.is_known() || !b.is_known()) return absorbed(std::array{a, b}).value_or(a);
  if (op == Op::equal || op == Op::not_equal) return Value::boolean(engine_.are_equal(a, b) == (op == Op::equal));
  const int order = engine_.compare(a, b);
  return Value::boolean(order == 0 ? op == Op::less_equal || op == Op::greater_equal
                                   : (order < 0) == (op == Op::less || op == Op::less_equal));
}

Value Evaluator::cast(const Term& term, const Value& value) {
  const Value result = convert(engine_, machine_.texts, value, term.type);
  if (result.kind != Kind::error) return result;
  return term.is_safe ? Value() : fail(result);
}

Value Evaluator::apply(const Term& term) {
  const Value a = value_of(*term.operands[0]);
  if (term.form == Form::is_null) return a.kind >= Kind::unknown ? a : Value::boolean(a.is_null());
  if (term.form == Form::not_) return a.is_known() ? Value::boolean(a.whole == 0) : a;
  if (term.form == Form::convert) return a.is_known() ? cast(term, a) : a;
  const Value b = value_of(*term.operands[1]);
  if (term.form == Form::compare) return compare(term.op, a, b);
  if (term.form == Form::is_distinct) {
    if (a.kind >= Kind::unknown || b.kind >= Kind::unknown) return Value::unknown();
    return a.is_null() || b.is_null() ? Value::boolean(a.kind != b.kind) : compare(Op::not_equal, a, b);
  }
  if (const std::optional<Value> result = absorbed(std::array{a, b})) return *result;
  if (term.form == Form::arithmetic) return compute(term, a, b);
  if (a.kind != Kind::text || b.kind != Kind::text) throw Undecided();
  const char escape = term.constant.is_null() ? '\0' : term.constant.text->front();
  return Value::boolean(engine_.is_like(*a.text, *b.text, escape, term.op == Op::ilike));
}

Value Evaluator::compute(const Term& term, const Value& a, const Value& b) {
  if (a.kind > Kind::real || b.kind > Kind::real) return compute_on_time(term.op, a, b);
  const Value result = term.op == Op::add        ? add(a, b)
                       : term.op == Op::subtract ? add(a, negate(b))
                       : term.op == Op::multiply ? multiply(a, b)
                                                 : quotient(term, a, b);
  if (result.kind == Kind::integer && term.type.kind == Kind::integer && !fits(result, term.type)) throw Undecided();
  return result;
}

Value Evaluator::quotient(const Term& term, const Value& a, const Value& b) {
  using enum Semantics::Quotient;
  if (is_zero(b)) {
    const bool is_real = a.kind == Kind::real || b.kind == Kind::real;
    if (engine_.zero_divisor == Semantics::ZeroDivisor::open ||
        (is_real && engine_.is_in(sql::in::trino | sql::in::oracle)) ||
        (term.op == Op::modulo && engine_.is_in(sql::in::oracle)))
      throw Undecided();
    if (engine_.zero_divisor == Semantics::ZeroDivisor::null) return {};
    return fail(machine_.texts.error("division by zero"));
  }
  if (term.op == Op::modulo) return remainder(a, b);
  const bool are_whole = a.kind <= Kind::integer && b.kind <= Kind::integer;
  if (term.op == Op::other_operator && !are_whole) throw Undecided();
  if (are_whole && engine_.of_integers == open && a.whole % b.whole != 0) throw Undecided();
  if (term.op == Op::other_operator || (are_whole && engine_.of_integers <= whole))
    return Value::integer(a.whole / b.whole);
  return divide(term.type.kind == Kind::real ? as_real(a) : a, b, engine_.quotient_digits);
}

Value Evaluator::choose(const Term& term) {
  const Terms& operands = term.operands;
  const std::size_t stride = term.form == Form::case_ ? 2 : 1;
  for (std::size_t at = 0; at + 1 < operands.size(); at += stride) {
    const Value test = value_of(*operands[at]);
    if (test.kind == Kind::unknown) {
      // Any later part may run.
      for (const Term* later : std::span(operands).subspan(at + 1)) value_of(*later);
    }
    if (test.kind >= Kind::unknown || (term.form == Form::coalesce && !test.is_null())) return test;
    if (term.form == Form::case_ && test.is_true()) return value_of(*operands[at + 1]);
  }
  return value_of(*operands.back());
}

Value Evaluator::call(const Term& term) {
  Row arguments = values_of(term.operands);
  if (const std::optional<Value> result = absorbed(arguments)) {
    if (!term.function->takes_nulls) return *result;
    if (std::ranges::any_of(arguments, [](const Value& one) { return one.kind >= Kind::unknown; }))
      return Value::unknown();
  }
  // A value need not have the type of its expression in SQLite, or where the search tries one for a part it cannot run.
  for (std::size_t at = 0; at < arguments.size(); ++at) {
    const char parameter = term.function->parameter(at, arguments.size()).value_or('a');
    if (!arguments[at].is_known() || (parameter == 'a' && !engine_.has_loose_types())) continue;
    const bool wants_text = parameter == 'a' ? term.operands[at]->type.kind == Kind::text : parameter == 't';
    if ((arguments[at].kind == Kind::text) != wants_text) throw Undecided();
  }
  return term.function->run({engine_, machine_.texts, arguments, term.type});
}

Value Evaluator::scalar(const Term& term) {
  const Rows rows = rows_of(*term.query);
  if (rows.size() <= 1) return rows.empty() ? Value() : rows[0][0];
  if (engine_.is_in(sql::in::sqlite))
    return std::ranges::count(rows, rows[0]) == std::ssize(rows) ? rows[0][0] : Value::unknown();
  if (engine_.is_in(sql::in::generic | sql::in::imitators)) throw Undecided();
  return fail(machine_.texts.error("a subquery gives more than one row"));
}

Value Evaluator::any(const Term& term) {
  const Row left = values_of(term.operands);
  Value result = Value::boolean(false);
  for (const Row& row : rows_of(*term.query)) {
    Value match = Value::boolean(true);
    for (std::size_t at = 0; at < left.size(); ++at)
      match = connected(match, compare(term.op, left[at], row[at]), false);
    // Engines are not at one on a row with a NULL in it.
    if (left.size() > 1 && !engine_.is_in(sql::in::postgres | sql::in::sqlite | sql::in::mysql) &&
        (absorbed(left) || absorbed(row)))
      throw Undecided();
    result = connected(result, match, true);
  }
  return result.kind == Kind::error ? Value::unknown() : result;
}

Value Evaluator::agree(const Term& term) {
  const Row values = values_of(term.operands);
  return std::ranges::count(values, values[0]) == std::ssize(values) ? values[0] : Value::unknown();
}

/// A function that is not known may fail on any value, but hardly on NULLs alone.
Value Evaluator::pass_gap(const Term& term) {
  const Row read = values_of(term.operands);
  const auto nulls = std::ranges::count_if(read, &Value::is_null);
  if (term.is_strict && nulls > 0) return {};
  if (!term.is_safe && (read.empty() || nulls < std::ssize(read))) throw GapReached(term.gap);
  if (gap_ == nullptr) gap_ = term.gap;
  return Value::unknown();
}

bool Evaluator::holds(const Term* condition) {
  if (condition == nullptr) return true;
  const Value truth = value_of(*condition);
  if (truth.kind == Kind::unknown && gap_ != nullptr) throw GapReached(gap_);
  if (truth.kind >= Kind::unknown) throw Undecided();
  return truth.is_true();
}

Row Evaluator::values_of(const Terms& terms) {
  Row values;
  values.reserve(terms.size());
  for (const Term* term : terms) values.push_back(value_of(*term));
  return values;
}
// NOLINTEND(misc-no-recursion)

}  // namespace sqldistill::witness
