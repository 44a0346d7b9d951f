// Comparisons with constants that are not plain integers: dates, and numbers with a fraction.

#include <algorithm>
#include <chrono>
#include <optional>

#include "prove/rules/moves.h"
#include "prove/rules/values.h"
#include "text/number.h"

namespace sqldistill::prove {
namespace {

using Day = std::chrono::sys_days;

bool is_cast_to_date(Term term) {
  return term->op == Op::call && term->text == "CAST" && term->child(1)->text == "date";
}

/// Of '2024-01-15', also after DATE or under a cast to one.
std::optional<Day> day_in(Term constant) {
  if (constant->op == Op::call && constant->text == "typed-literal" && constant->children.size() == 2 &&
      constant->child()->text == "date") {
    constant = constant->child(1);
  } else if (is_cast_to_date(constant)) {
    constant = constant->child();
  }
  const std::string_view text = constant->text;
  if (constant->op != Op::literal || text.size() != 12 || text[0] != '\'' || text[5] != '-' || text[8] != '-')
    return std::nullopt;
  const auto part = [&](std::size_t at, std::size_t size) {
    return text::parse_number<std::uint16_t>(text.substr(at, size)).value_or(0);
  };
  const std::chrono::year_month_day day{std::chrono::year(part(1, 4)), std::chrono::month(part(6, 2)),
                                        std::chrono::day(part(9, 2))};
  return day.ok() && part(1, 4) >= 1000 && part(1, 4) < 9999 ? std::optional(Day(day)) : std::nullopt;
}

Term date_literal(Context& context, Day day) {
  const std::chrono::year_month_day parts(day);
  const auto padded = [](unsigned number) { return (number < 10 ? "-0" : "-") + std::to_string(number); };
  const std::string text = '\'' + std::to_string(static_cast<int>(parts.year())) +
                           padded(static_cast<unsigned>(parts.month())) + padded(static_cast<unsigned>(parts.day())) +
                           '\'';
  return context.make({Op::call, "typed-literal", flag::never_null | flag::no_number, Family::other},
                      {context.word("date"), context.make({Op::literal, text, flag::never_null, Family::text})});
}

bool is_column_of(Term value, std::string_view type) {
  return value->is_ref() && origin_of(value)->op == Op::column && origin_of(value)->child()->text == type;
}

bool is_timestamp(Term value) {
  return is_column_of(value, "timestamp") || is_column_of(value, "timestamp without time zone");
}

/// Where the constant lies among those that the value can be compared with.
std::optional<double> place_of(const Context& context, Term constant, Term value) {
  if (is_timestamp(value) || is_column_of(value, "date")) {
    const std::optional<Day> day = context.has(Trait::plain_dates) ? day_in(constant) : std::nullopt;
    return day ? std::optional<double>(day->time_since_epoch().count()) : std::nullopt;
  }
  // Up to this length, a double keeps numbers apart and in order.
  constexpr std::size_t most_digits = 14;
  const bool is_exact = value->value_family == Family::integer || value->value_family == Family::decimal;
  if (!is_exact || (constant->op != Op::integer && constant->op != Op::literal) ||
      constant->text.size() > most_digits || constant->text.find_first_not_of("-0123456789.") != std::string::npos)
    return std::nullopt;
  return std::stod(constant->text);
}

struct Bound {
  Term value;
  bool is_upper;
  /// A lesser one is tighter.
  std::pair<double, bool> looseness;
};

std::optional<Bound> bound_in(const Context& context, Term condition) {
  if (condition->op != Op::less && condition->op != Op::less_equal) return std::nullopt;
  const bool is_upper = condition->child(1)->variables == 0;
  const Term value = condition->child(is_upper ? 0 : 1);
  const std::optional<double> place = place_of(context, condition->child(is_upper ? 1 : 0), value);
  if (!place || !may_move(context, value, Move::in_place, Rule::implied_bound)) return std::nullopt;
  return Bound{value, is_upper, {is_upper ? *place : -*place, condition->op == Op::less_equal}};
}

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion): one level deep.
Term compare_with_date(Context& context, Op op, Term left, Term right) {
  const bool is_on_left = right->variables == 0;
  Term value = is_on_left ? left : right;
  if (value->variables == 0 || !context.has(Trait::plain_dates)) return nullptr;
  const std::optional<Day> day = day_in(is_on_left ? right : left);
  if (!day) return nullptr;
  const Term start = date_literal(context, *day);
  const bool is_half_open = op == (is_on_left ? Op::less : Op::less_equal) && is_column_of(value, "date");
  if (is_timestamp(value) || is_half_open)
    return context.make({op}, is_on_left ? Terms{value, start} : Terms{start, value});
  if (is_cast_to_date(value) && is_timestamp(value->child())) {
    value = value->child();
  } else if (!is_column_of(value, "date")) {
    return nullptr;
  }
  context.fired(Rule::date_range);
  // The whole day lies from its start up to that of the next.
  const Term end = date_literal(context, *day + std::chrono::days(1));
  const auto from = [&](Term bound) { return context.make({Op::less_equal}, {bound, value}); };
  const auto before = [&](Term bound) { return context.make({Op::less}, {value, bound}); };
  if (op == Op::equal) return conjunction(context, {from(start), before(end)});
  return is_on_left ? before(op == Op::less ? start : end) : from(op == Op::less ? end : start);
}

void drop_implied_bounds(Context& context, Terms& conditions) {
  std::vector<Bound> bounds;
  for (const Term condition : conditions) {
    if (const std::optional<Bound> bound = bound_in(context, condition)) bounds.push_back(*bound);
  }
  const auto is_implied = [&](Term condition) {
    const std::optional<Bound> own = bound_in(context, condition);
    return own && std::ranges::any_of(bounds, [&](const Bound& other) {
             return other.value == own->value && other.is_upper == own->is_upper && other.looseness < own->looseness;
           });
  };
  if (bounds.size() > 1 && std::erase_if(conditions, is_implied) > 0) context.fired(Rule::implied_bound);
}

}  // namespace sqldistill::prove
