// The normal form of an aggregate, and what the keys and conditions of its group say about it.

#include <algorithm>

#include "prove/rules/blocks.h"
#include "prove/rules/moves.h"
#include "prove/rules/values.h"
#include "prove/types.h"
#include "text/ascii.h"

namespace sqldistill::prove {
namespace {

bool counts_rows(Term read) { return (plain_aggregate(read) == "count" && read->children.empty()) || sums_ones(read); }

/// COUNT sees only whether its argument is NULL.
Term counted_value(Context& context, Term value) {
  if (value->op != Op::case_ ||
      !may_move(context, results_of_case(value->children), Move::to_other_rows, Rule::aggregate_filter))
    return value;
  Terms arms = value->children;
  for (std::size_t at = 0; at < arms.size(); ++at) {
    if ((at % 2 == 1 || at + 1 == arms.size()) && arms[at]->op != Op::null) {
      // Other results could need a conversion, which may fail.
      if (!arms[at]->has(flag::never_null) || !have_same_type(context, arms[at], value)) return value;
      arms[at] = context.integer(1);
    }
  }
  return case_of(context, arms);
}

class AggregateSettler {
 public:
  AggregateSettler(Context& context, const Block& grouped)
      : context_(context), rows_(grouped), keys_(grouped.values[0]->children) {
    normalize_conditions(context, rows_.conditions);
    joins_ = joins_of(rows_);
  }

  Term settled(Term read) {
    if (read->op != Op::aggregate || read->children.empty() || read->has(flag::has_clauses) ||
        !may_move(context_, read, Move::to_other_rows, Rule::known_aggregate))
      return read;
    const Term value = read->child();
    // MySQL accepts a column that the keys determine. MIN can have another type than its argument.
    const bool is_any_value = read->text == "bare column" ? context_.dialect.is_in(sql::in::proper(sql::in::mysql))
                                                          : text::is_one_of(read->text, {"min", "max"}) &&
                                                                context_.assumptions.by_position && is_ordered(value);
    if (is_any_value && !keys_.empty() && value->variables != 0 && dependence(keys_).fixes(value)) return value;
    if (!text::is_one_of(read->text, {"count", "sum", "avg"}) || read->children.size() != 1) return read;
    if (is_sum_of_one_value(read)) return value;
    Label label = *read;
    Terms keys = keys_;
    keys.push_back(value);
    if (read->has(flag::is_distinct) &&
        !(is_distinct_as_grouped(context_, read->text, value) && dependence(keys).leaves_one_row()))
      return read;
    label.flags &= ~(flag::is_distinct | flag::ignores_duplicates);
    const bool counts_all = read->text == "count" && shows_match(context_, rows_, value);
    return context_.make(std::move(label), counts_all ? Terms{} : Terms{value});
  }

 private:
  bool is_sum_of_one_value(Term read) {
    const Term value = read->child();
    if (read->text != "sum" || keys_.empty() || !context_.may_widen() || context_.has(Trait::loose_types) ||
        value->variables == 0 || (value->value_family != Family::integer && value->value_family != Family::decimal))
      return false;
    Dependence by_keys(context_, rows_, keys_, Dependence::Conditions::used);
    return by_keys.leaves_one_row() || (read->has(flag::is_distinct) && by_keys.fixes(value));
  }

  Dependence dependence(const Terms& keys) { return {context_, joins_, keys, Dependence::Conditions::used}; }

  Context& context_;
  Block rows_;
  Block joins_;
  Terms keys_;
};

}  // namespace

Term aggregate(Context& context, Label label, Terms parts) {
  const bool counts = label.text == "count";
  if (counts && parts.size() == 1 && (label.flags & (flag::is_distinct | flag::has_clauses)) == 0) {
    parts[0] = counted_value(context, parts[0]);
    if (parts[0]->has(flag::never_null) && may_move(context, parts[0], Move::to_other_rows, Rule::null_test)) {
      context.fired(parts[0]->variables == 0 ? Rule::synonym : Rule::null_test);
      parts.clear();
    }
  }
  const Family argument = parts.empty() ? Family::unknown : parts[0]->value_family;
  if (counts) {
    label.flags |= flag::never_null | flag::no_text;
    label.family = Family::integer;
  } else if (label.text == "sum") {
    label.flags |= flag::no_text;
    label.family = argument == Family::integer && !context.has(Trait::loose_types) ? Family::decimal : Family::unknown;
  } else if (label.text == "min" || label.text == "max") {
    label.flags |= flag::ignores_duplicates;
    label.family = argument;
  }
  return context.make(std::move(label), std::move(parts));
}

bool is_distinct_as_grouped(const Context& context, std::string_view name, Term value) {
  const Family family = value->value_family;
  // MySQL makes numbers of the texts of a sum first, and DuckDB counts without regard to a collation.
  if (name != "count") return family == Family::integer || family == Family::decimal;
  return family != Family::unknown || !context.has(Trait::keys_ignore_collation);
}

bool sums_ones(Term value) {
  return plain_aggregate(value) == "sum" && value->child()->op == Op::integer && value->child()->text == "1";
}

void count_by_sums(Context& context, Terms& reads) {
  for (Term& read : reads) {
    if (plain_aggregate(read) == "count" && read->children.size() <= 1) {
      const Term one = context.integer(1);
      const Term summand =
          read->children.empty() ? one : case_of(context, {test_null(context, read->child()), context.integer(0), one});
      read = aggregate(context, {Op::aggregate, "sum"}, {summand});
    }
    if (plain_aggregate(read) == "sum" && read->child()->has(flag::never_null) &&
        read->value_family == Family::decimal) {
      Label label = *read;
      label.flags |= flag::never_null;
      read = context.make(std::move(label), read->children);
    }
  }
}

void settle_aggregates(Context& context, Block& grouped) {
  const auto may_settle = [](Term read) {
    return read->op == Op::aggregate && !read->children.empty() &&
           (read->has(flag::is_distinct) || text::is_one_of(read->text, {"count", "sum", "min", "max", "bare column"}));
  };
  if (std::ranges::none_of(grouped.values, may_settle) && std::ranges::none_of(grouped.values[1]->children, may_settle))
    return;
  const Terms before = grouped.values;
  AggregateSettler settler(context, grouped);
  Terms pins = grouped.values[1]->children;
  std::erase_if(pins, [&](Term pin) { return pin->text == "bare column" && settler.settled(pin) != pin; });
  grouped.values[1] = context.set(std::move(pins));
  for (Term& read : std::span(grouped.values).subspan(2)) read = settler.settled(read);
  if (grouped.values != before) context.fired(Rule::known_aggregate);
}

void settle_count_tests(Context& context, Block& block, Variable group) {
  const auto is_count = [&](Term side) {
    return side->op == Op::ref && side->variable == group && counts_rows(side->child());
  };
  Rewriter(context, [&](Term term) -> Term {
    if ((term->variables & bit_of(group)) == 0 || term->is_ref()) return term;
    if (term->op != Op::less && term->op != Op::equal) return nullptr;
    const std::size_t side = is_count(term->child(0)) ? 0 : 1;
    const Term bound = term->child(1 - side);
    if (!is_count(term->child(side)) || bound->op != Op::integer) return nullptr;
    if (value_of(bound) > (term->op == Op::less && side == 0 ? 1 : 0)) return term;
    context.fired(Rule::known_aggregate);
    return context.boolean(term->op == Op::less && side == 1);
  })(block.conditions);
}

}  // namespace sqldistill::prove
