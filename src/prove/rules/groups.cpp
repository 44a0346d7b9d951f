// The block of a group has two values of its own: the set of keys, and the set of terms that must not be pruned.
// A group of the whole input, which has one row even without input, has the text "ALL ROWS".

#include <algorithm>
#include <unordered_set>

#include "prove/lifter.h"
#include "prove/rules/blocks.h"
#include "prove/rules/moves.h"
#include "prove/rules/values.h"
#include "prove/types.h"
#include "text/ascii.h"

namespace sqldistill::prove {
namespace {

constexpr std::size_t most_compared_keys = 64;

bool depends_on_the_group(Term read) { return read->has(flag::has_aggregate | flag::is_volatile); }

/// `key = 10` goes inside, where it can make the key a constant. Every other filter on keys goes outside.
bool sets_integer(Term condition) {
  if (condition->op != Op::equal) return false;
  const auto has = [&](Op op) { return std::ranges::count(condition->children, op, &Node::op) == 1; };
  return has(Op::ref) && has(Op::integer) && condition->child(0)->value_family == condition->child(1)->value_family;
}

void push_constants_inside(Context& context, Block& block, Variable variable, Block& inner) {
  std::erase_if(block.conditions, [&](Term condition) {
    if (!sets_integer(condition)) return false;
    const std::size_t side = condition->child(0)->op == Op::ref ? 0 : 1;
    const Term ref = condition->child(side);
    if (ref->variable != variable || ref->child()->op != Op::ref) return false;
    context.fired(Rule::filter_through_grouping);
    inner.conditions.push_back(symmetric_comparison(context, Op::equal, ref->child(), condition->child(1 - side)));
    return true;
  });
}

/// Whether all rows of a group agree on the condition. LIKE, for one, can tell equal strings apart.
// NOLINTNEXTLINE(misc-no-recursion): bounded by the height of terms.
bool is_same_in_group(Context& context, Dependence& keys, Term condition) {
  const Terms& parts = condition->children;
  const auto is_constant = [&](Term part) {
    return part->variables == 0 && !part->has(flag::is_volatile) && !may_bring_collation(context, part);
  };
  const auto compares_key = [&](Term part) { return is_constant(part) || keys.fixes_up_to_equality(part); };
  switch (condition->op) {
    case Op::and_:
    case Op::or_:
    case Op::not_:
    case Op::is_true:
      return std::ranges::all_of(parts, [&](Term part) { return is_same_in_group(context, keys, part); });
    case Op::is_null: return compares_key(parts[0]);
    case Op::equal:
    case Op::less:
    case Op::less_equal:
      if (std::ranges::any_of(parts, is_constant)) return std::ranges::all_of(parts, compares_key);
      break;
    default: break;
  }
  return keys.fixes(condition);
}

/// A filter cannot be pulled out of the branches of a union, so above one it goes the other way.
void push_filters_into_union(Context& context, Block& block, Variable variable, Block& inner) {
  if (inner.sources.size() != 1 || inner.sources[0].relation->op != Op::union_all) return;
  Dependence keys(context, inner, inner.values[0]->children, Dependence::Conditions::ignored);
  std::erase_if(block.conditions, [&](Term condition) {
    bool reads_only_keys = condition->variables != 0 && !condition->has(flag::has_subquery) &&
                           may_move(context, condition, Move::pushdown, Rule::filter_through_grouping);
    const Term inside = Rewriter(context, [&](Term term) -> Term {
      if (!term->is_ref()) return nullptr;
      reads_only_keys = reads_only_keys && term->variable == variable && !depends_on_the_group(term->child());
      return reads_only_keys ? term->child() : term;
    })(condition);
    if (!reads_only_keys || !is_same_in_group(context, keys, inside)) return false;
    context.fired(Rule::filter_through_grouping);
    inner.conditions.push_back(inside);
    return true;
  });
}

Terms take_filters_on_keys(Context& context, Block& inner, const Terms& keys) {
  Terms taken;
  Dependence dependence(context, inner, keys, Dependence::Conditions::ignored);
  std::erase_if(inner.conditions, [&](Term condition) {
    if (sets_integer(condition) || !is_same_in_group(context, dependence, condition)) return false;
    context.fired(Rule::filter_through_grouping);
    taken.push_back(condition);
    return true;
  });
  return taken;
}

/// A key that goes is worked out above the group, which is a move of this kind.
void drop_dependent_keys(Context& context, const Block& inner, Terms& keys, Move move) {
  const Block joins = joins_of(inner);
  for (std::size_t at = keys.size(); at-- > 0 && keys.size() <= most_compared_keys;) {
    Terms others = keys;
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(at));
    if (!Dependence(context, joins, others, Dependence::Conditions::used).fixes(keys[at]) ||
        !may_move(context, keys[at], move, Rule::grouping_keys))
      continue;
    context.fired(Rule::grouping_keys);
    keys = std::move(others);
  }
}

/// A filter that crosses a group changes the rows that the keys, the aggregates and the other filters run on.
bool may_filters_cross(Context& context, const Block& block, Variable variable, const Block& inner) {
  constexpr Rule rule = Rule::filter_through_grouping;
  if (inner.rows_have(flag::is_volatile)) return may_move_rows(context, inner, Move::in_place, rule);
  const auto is_safe = [&](Term term) { return is_volatile(term) || may_move(context, term, Move::pushdown, rule); };
  const auto is_safe_above = [&](Term term) { return (term->variables & bit_of(variable)) == 0 || is_safe(term); };
  const bool reads_fallible =
      std::ranges::any_of(terms_of(block), [](Term term) { return term->has(flag::reads_fallible); });
  return std::ranges::all_of(inner.conditions, is_safe) && is_safe(inner.values[0]) &&
         std::ranges::all_of(block.conditions, is_safe_above) &&
         (!reads_fallible || std::ranges::all_of(reads_of(context, block, variable), is_safe));
}

/// The aggregates of no rows. Returns whether all are known.
bool evaluate_on_nothing(Context& context, Terms& values) {
  bool are_known = true;
  Rewriter(context, [&](Term term) -> Term {
    if (!term->has(flag::has_aggregate)) return term;
    if (term->op != Op::aggregate) return nullptr;
    if (term->text == "count") return context.integer(0);
    are_known = are_known && text::is_one_of(plain_aggregate(term), {"sum", "min", "max", "avg"});
    return context.null();
  })(values);
  return are_known;
}

/// Where the keys of a DISTINCT stand for the rows of some sources, the others only have to exist. The rows are then
/// distinct without it.
bool test_rest_for_existence(Context& context, Block& inner, const Terms& values) {
  const Terms keys = inner.values[0]->children;
  const Block joins = joins_of(inner);
  const Dependence dependence(context, joins, keys, Dependence::Conditions::used);
  Block kept;
  Block rest;
  for (const Source& source : inner.sources)
    (dependence.fixes_row_of(source.variable) ? kept : rest).sources.push_back(source);
  for (const Term condition : inner.conditions)
    (reads_from(context, condition, rest) ? rest : kept).conditions.push_back(condition);
  const auto reads_rest = [&](Term term) { return reads_from(context, term, rest); };
  if (kept.sources.empty() || std::ranges::any_of(keys, reads_rest) || std::ranges::any_of(values, reads_rest) ||
      std::ranges::any_of(terms_of(kept), reads_rest) ||
      !may_move_rows(context, inner, Move::pushdown, Rule::semi_join))
    return false;
  context.fired(Rule::semi_join);
  kept.conditions.push_back(context.make({Op::exists}, {close(context, rest)}));
  inner = std::move(kept);
  return true;
}

/// It may rewrite `inner` to that end.
bool can_do_without_group(Context& context, Block& inner, const Terms& values, bool ignores_duplicates) {
  const Terms keys = inner.values[0]->children;
  if (std::ranges::any_of(values, depends_on_the_group) || std::ranges::any_of(keys, depends_on_the_group))
    return false;
  return ignores_duplicates || Dependence(context, inner, keys, Dependence::Conditions::used).leaves_one_row() ||
         test_rest_for_existence(context, inner, values);
}

bool is_blind_to_duplicates(Term read) {
  return !depends_on_the_group(read) || (read->op == Op::aggregate && read->has(flag::ignores_duplicates));
}

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion): bounded by the height of terms.
void simplify_group(Context& context, Block& block, Source source, Use use) {
  const bool has_keys = source.relation->text.empty();
  Block inner = open(source.relation->child());
  if (has_keys) settle_count_tests(context, block, source.variable);
  const bool filters_may_cross = has_keys && may_filters_cross(context, block, source.variable, inner);
  if (filters_may_cross) {
    push_constants_inside(context, block, source.variable, inner);
    push_filters_into_union(context, block, source.variable, inner);
  }

  const Terms reads = reads_of(context, block, source.variable);
  inner.values.insert(inner.values.end(), reads.begin(), reads.end());
  settle_aggregates(context, inner);
  const bool has_pins = !inner.values[1]->children.empty();
  Terms values = take_last(inner.values, reads.size());
  const bool ignores_duplicates = !has_pins && std::ranges::all_of(values, is_blind_to_duplicates);
  inner = simplify_inside(context, close(context, inner), values, ignores_duplicates ? Use::as_set : Use::as_bag);
  if (!has_pins) merge_partial_aggregates(context, inner, has_keys);
  values = take_last(inner.values, reads.size());
  if (has_keys && context.may_widen()) count_by_sums(context, values);
  Terms keys = inner.values[0]->children;
  if (has_keys) choose_among_equal_references(context, inner, values);

  const bool is_plain = !has_pins && may_move_rows(context, inner, Move::in_place, Rule::needless_distinct);
  const Move upwards = block.drops_rows() ? Move::pushdown : Move::in_place;
  if (is_plain && inner.sources.empty() && inner.is_empty() && context.assumptions.by_position) {
    Terms constants = values;
    if (evaluate_on_nothing(context, constants) || has_keys) {
      context.fired(Rule::empty_input);
      return inline_source(context, block, source.variable, reads, {{}, {context.boolean(!has_keys)}, constants});
    }
  }
  if (is_plain && has_keys && may_move(context, values, upwards, Rule::needless_distinct) &&
      can_do_without_group(context, inner, values,
                           use == Use::as_set && only_compares(context, block, source.variable))) {
    context.fired(Rule::needless_distinct);
    inner.values = std::move(values);
    return inline_source(context, block, source.variable, reads, std::move(inner));
  }

  Terms filters;
  if (has_keys) {
    drop_dependent_keys(context, inner, keys, upwards);
    if (filters_may_cross) filters = take_filters_on_keys(context, inner, keys);
    inner.values[0] = context.set(keys);
  }
  const std::unordered_set<Term> key_set(keys.begin(), keys.end());
  Lifter lift(context, inner, [&](Term term) -> Term {
    const bool stays =
        term->is_ref() || term->op == Op::aggregate || term->has(flag::is_volatile) || key_set.contains(term);
    return stays ? context.ref(source.variable, term) : nullptr;
  });
  const Label label{Op::group, source.relation->text, choices_in(values)};
  lift(values);
  lift(filters);
  set_relation(block, source.variable, context.make(label, {close(context, inner)}));
  replace_reads(context, block, source.variable, reads, values);
  block.conditions.insert(block.conditions.end(), filters.begin(), filters.end());
}

}  // namespace sqldistill::prove
