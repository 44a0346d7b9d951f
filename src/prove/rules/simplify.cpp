#include <algorithm>
#include <utility>

#include "prove/lifter.h"
#include "prove/rules/blocks.h"
#include "prove/rules/moves.h"
#include "prove/rules/values.h"
#include "prove/types.h"

namespace sqldistill::prove {
namespace {

/// Stopping early only misses an equivalence.
constexpr unsigned most_rounds = 12;

/// Whether the comparison takes two values for equal if GROUP BY does.
bool compares_as_grouped(Context& context, Term value, Term other) {
  return other->op <= Op::word ? !may_bring_collation(context, other) : are_comparable(context, value, other);
}

// NOLINTBEGIN(misc-no-recursion): bounded by the height of terms.
Term simplify_existence(Context& context, Term test) {
  const Block inner = simplify(context, open(test->child()), Use::as_set);
  if ((inner.sources.empty() || inner.is_empty()) &&
      may_move_rows(context, inner, Move::in_place, Rule::constant_folding)) {
    return test_true(context, conjunction(context, inner.conditions));
  }
  return context.make({Op::exists}, {close(context, inner)});
}

void simplify_subqueries(Context& context, Block& block) {
  Rewriter rewriter(context, [&](Term term) -> Term {
    if (!term->has(flag::has_subquery)) return term;
    if (term->op == Op::exists) return simplify_existence(context, term);
    if (term->op != Op::scalar && term->op != Op::in_query) return nullptr;
    const Use use = term->op == Op::scalar ? Use::as_bag : Use::as_set;
    const Term inner = close(context, simplify(context, open(term->children.back()), use));
    return term->op == Op::scalar ? scalar_subquery(context, *term, inner)
                                  : membership(context, rewriter(term->child()), inner);
  });
  rewriter(block);
}

/// A value is worked out above the fence, unless it needs the rows as they are inside.
void simplify_fence(Context& context, Block& block, Source source) {
  if (reduce_full_join(context, block, source)) return;
  const Terms reads = reads_of(context, block, source.variable);
  Block inner = simplify_inside(context, source.relation->child(), reads, Use::as_bag);
  Label label = *source.relation;
  if (label.text == sort_fence) drop_inner_sorts(context, inner);
  Terms values = take_last(inner.values, reads.size());
  const bool has_limit = label.text == sort_fence && (label.flags & flag::arbitrary) != 0;
  const Move move = has_limit || block.drops_rows() ? Move::to_other_rows : Move::in_place;
  const auto may_leave = [&](Term value) { return may_move(context, value, move, Rule::merge_derived); };
  const bool is_plain = label.text.empty() || label.text == shared_fence;
  const bool keeps_filters_out =
      label.text == shared_fence && block.drops_rows() &&
      !may_move(context, terms_of({inner.sources, inner.conditions, values}), Move::out_of_shared, Rule::merge_derived);
  const bool is_needed =
      !is_plain || keeps_filters_out || !inner.values.empty() || !std::ranges::all_of(values, may_leave) ||
      std::ranges::any_of(values, [](Term value) { return value->has(flag::has_window); }) ||
      !may_move(context, inner.conditions, move == Move::in_place ? move : Move::pushdown, Rule::merge_derived);
  const bool is_gone = inner.sources.empty() && inner.is_empty() && context.may_widen() &&
                       label.text != grouping_sets_fence &&
                       may_move(context, inner.values, Move::in_place, Rule::empty_input);
  if (is_gone) std::ranges::fill(values, context.null());
  if (!is_needed || is_gone) {
    inner.values = std::move(values);
    return inline_source(context, block, source.variable, reads, std::move(inner));
  }
  if (is_plain) label.flags = choices_in(values);
  Lifter(context, inner, [&](Term term) -> Term {
    const bool stays = term->is_ref() || term->op == Op::window || term->op == Op::aggregate || !may_leave(term) ||
                       label.text.starts_with(large_cte);
    return stays ? context.ref(source.variable, term) : nullptr;
  })(values);
  set_relation(block, source.variable, context.make(label, {close(context, inner)}));
  replace_reads(context, block, source.variable, reads, values);
  if (label.text.empty())
    simplify_windows(context, block, *std::ranges::find(block.sources, source.variable, &Source::variable));
}

void simplify_sources(Context& context, Block& block, Use use) {
  for (const Source& listed : std::vector(block.sources)) {
    const auto found = std::ranges::find(block.sources, listed.variable, &Source::variable);
    switch (found->relation->op) {
      case Op::group: simplify_group(context, block, *found, use); break;
      case Op::optional: simplify_optional(context, block, *found, use); break;
      case Op::fence: simplify_fence(context, block, *found); break;
      case Op::union_all:
      case Op::set_operation: simplify_branches(context, block, *found, use); break;
      default: break;
    }
  }
}

/// Without rows, only the names and types of the columns are left to tell two results apart.
void drop_empty_input(Context& context, Block& block) {
  if (!context.may_widen() || !block.is_empty() ||
      !may_move(context, terms_of(block), Move::pushdown, Rule::empty_input)) {
    return;
  }
  if (!block.sources.empty()) context.fired(Rule::empty_input);
  rewrite_row_values(context, block.values, [&](Term) { return context.null(); });
  block.sources.clear();
  block.conditions = {context.boolean(false)};
}

}  // namespace

Block simplify(Context& context, Block block, Use use) {
  const std::pair key{close(context, block), use == Use::as_set};
  if (const auto known = context.simplified_blocks.find(key); known != context.simplified_blocks.end()) {
    return open(known->second);
  }
  // What a volatile call sees depends on how often it runs.
  if (std::ranges::any_of(terms_of(block), is_volatile)) use = Use::as_bag;

  Term current = key.first;
  for (unsigned round = 0; round < most_rounds; ++round) {
    simplify_subqueries(context, block);
    join_scalar_subqueries(context, block);
    normalize_conditions(context, block.conditions);
    drop_empty_input(context, block);
    join_existence_tests(context, block, use);
    simplify_sources(context, block, use);
    normalize_conditions(context, block.conditions);
    merge_twin_joins(context, block);
    drop_needless_joins(context, block);
    propagate_constants(context, block);
    drop_implied_tests(context, block);
    distribute_over_union(context, block);
    const Term before = std::exchange(current, close(context, block));
    if (current == before) break;
  }
  context.simplified_blocks.emplace(key, current);
  context.simplified_blocks.emplace(std::pair{current, key.second}, current);
  return open(current);
}

Block simplify_inside(Context& context, Term block, const Terms& reads, Use use) {
  Block inner = open(block);
  inner.values.insert(inner.values.end(), reads.begin(), reads.end());
  return simplify(context, std::move(inner), use);
}
// NOLINTEND(misc-no-recursion)

void set_relation(Block& block, Variable variable, Term relation) {
  std::ranges::find(block.sources, variable, &Source::variable)->relation = relation;
}

bool only_compares(Context& context, const Block& block, Variable variable) {
  const auto is_read = [&](Term term) { return term->is_ref() && term->variable == variable; };
  TermSet seen;
  Terms pending = terms_of(block);
  while (!pending.empty()) {
    const Term term = pending.back();
    pending.pop_back();
    context.pool.spend();
    if ((term->variables & bit_of(variable)) == 0 || is_read(term) || !seen.add(term)) continue;
    const bool is_comparison = term->op == Op::equal || term->op == Op::less || term->op == Op::less_equal;
    const bool compares = is_comparison || term->op == Op::is_null || term->op == Op::set ||
                          (term->op == Op::aggregate && term->has(flag::ignores_duplicates));
    for (const Term part : term->children) {
      if (is_read(part) && !has_exact_equality(context, part)) {
        const Term other = term->children[0] == part ? term->children.back() : term->children[0];
        if (!compares || (is_comparison && !compares_as_grouped(context, part, other))) return false;
      }
      pending.push_back(part);
    }
  }
  return true;
}

}  // namespace sqldistill::prove
