// A scalar subquery with one row at most is a LEFT JOIN. One that aggregates is a LEFT JOIN with groups.

#include <algorithm>
#include <utility>

#include "prove/lifter.h"
#include "prove/rules/blocks.h"
#include "prove/rules/moves.h"
#include "prove/rules/values.h"
#include "prove/types.h"
#include "text/ascii.h"

namespace sqldistill::prove {
namespace {

constexpr std::size_t most_sources = 40;

/// A subquery and a column differ for an ENUM or a YEAR in MySQL, and for a collation in SQLite.
bool reads_alike_as_column(const Context& context, Term value) {
  const Family family = value->value_family;
  if (context.has(Trait::subqueries_act_as_columns)) return true;
  // MySQL rounds a quotient in a column, but not in a subquery.
  if (is_stored(value)) return false;
  if (family == Family::unknown) return text::is_one_of(plain_aggregate(origin_of(value)), {"sum", "avg"});
  if (family == Family::other) return false;
  return family != Family::text || !context.has(Trait::left_collation_wins);
}

Term add_left_join(Context& context, Block& block, const Block& inner, Term value) {
  const Variable variable = context.fresh_variable();
  block.sources.push_back(
      {variable, context.make({Op::optional}, {close(context, {inner.sources, inner.conditions})})});
  return context.ref(variable, value, Op::nullable_ref);
}

/// `inner` reads one group of all rows. Where no group matches, each aggregate has its value for no rows.
Term join_groups(Context& context, Block& block, Block inner) {
  const Source total = inner.sources[0];
  const Block rows = open(total.relation->child());
  const Terms reads = reads_of(context, inner, total.variable);
  const auto is_known = [&](Term read) {
    return read->op == Op::aggregate && !reads_from(context, read, block) &&
           text::is_one_of(read->text, {"count", "sum", "avg", "min", "max"});
  };
  if (!rows.values[1]->children.empty() || !std::ranges::all_of(reads, is_known)) return nullptr;
  const std::optional<Block> groups = decorrelate(context, block, rows);
  if (!groups) return nullptr;
  const Variable joined = add_left_join(context, block, *groups, context.null())->variable;
  Terms values;
  for (const Term read : reads) {
    const Term value = context.ref(joined, context.ref(groups->sources[0].variable, read), Op::nullable_ref);
    values.push_back(read->text == "count" ? coalesce(context, {value, context.integer(0)}) : value);
  }
  replace_reads(context, inner, total.variable, reads, values);
  return inner.values[0];
}

/// Null if it stays a subquery.
Term join_subquery(Context& context, Block& block, Term subquery) {
  Block inner = with_fresh_variables(context, open(subquery->child()));
  if (inner.sources.empty() || inner.values.size() != 1 || block.sources.size() >= most_sources ||
      !reads_alike_as_column(context, inner.values[0]) ||
      !may_move(context, subquery, Move::to_other_rows, Rule::scalar_as_join) ||
      !may_move(context, subquery, Move::copy, Rule::scalar_as_join))
    return nullptr;
  const Term relation = inner.sources[0].relation;
  if (inner.sources.size() > 1 || !inner.conditions.empty() || relation->op != Op::group || relation->text.empty()) {
    if (!has_one_row_at_most(context, inner) || reads_from(context, inner.values[0], block)) return nullptr;
    return add_left_join(context, block, inner, inner.values[0]);
  }
  if (reads_from(context, relation, block)) return join_groups(context, block, std::move(inner));
  absorb(block, inner);
  return inner.values[0];
}

}  // namespace

void join_scalar_subqueries(Context& context, Block& block) {
  // Other engines reject a subquery in some places, or one that is correlated in some ways.
  using namespace sql::in;
  if (!context.dialect.is_in(proper(postgres | mysql | duckdb | generic)) ||
      std::ranges::any_of(terms_of(block), is_volatile))
    return;
  Rewriter replace(context, [&](Term term) -> Term {
    if (!term->has(flag::has_subquery) || term->op == Op::block) return term;
    if (term->op != Op::scalar || !term->text.empty()) return nullptr;
    const Term value = join_subquery(context, block, term);
    if (value != nullptr) context.fired(Rule::scalar_as_join);
    return value == nullptr ? term : value;
  });
  replace(block.values);
  replace(block.conditions);
}

std::optional<Block> decorrelate(Context& context, const Block& block, Block inner) {
  const auto is_lateral = [&](const Source& source) { return reads_from(context, source.relation, block); };
  if (std::ranges::any_of(inner.sources, is_lateral)) return std::nullopt;
  Block joined{{{context.fresh_variable(), nullptr}}};
  Terms keys;
  for (const Term condition : std::exchange(inner.conditions, {})) {
    if (!reads_from(context, condition, block)) {
      inner.conditions.push_back(condition);
    } else if (!reads_from(context, condition, inner)) {
      joined.conditions.push_back(condition);
    } else {
      if (condition->op != Op::equal) return std::nullopt;
      const std::size_t side = reads_from(context, condition->child(0), block) ? 1 : 0;
      const Term key = condition->child(side);
      const Term other = condition->child(1 - side);
      if (reads_from(context, key, block) || reads_from(context, other, inner) || !are_comparable(context, key, other))
        return std::nullopt;
      keys.push_back(key);
      joined.conditions.push_back(
          symmetric_comparison(context, Op::equal, context.ref(joined.sources[0].variable, key), other));
    }
  }
  inner.values = {context.set(keys), context.set({})};
  joined.sources[0].relation = context.make({Op::group}, {close(context, inner)});
  return joined;
}

}  // namespace sqldistill::prove
