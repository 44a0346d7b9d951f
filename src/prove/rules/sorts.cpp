// A sort decides the order of its rows anew, up to ties. So a sort below it by the same keys adds nothing, and neither
// does a limit there that keeps at least the rows that are needed above.

#include <algorithm>

#include "prove/rules/blocks.h"
#include "prove/rules/moves.h"
#include "prove/types.h"

namespace sqldistill::prove {
namespace {

/// The settings of a sort fence.
struct Sort {
  explicit Sort(const Terms& settings) : keys(settings[0]->children), limits(settings[1]->children) {}

  /// How many of the first rows it takes or skips. Nothing if that is not a known number.
  [[nodiscard]] std::optional<std::int64_t> reach() const {
    constexpr std::int64_t greatest = std::int64_t{1} << 32U;
    std::int64_t count = 0;
    for (const Term limit : limits) {
      if (limit->text == "DISTINCT ON" || limit->child()->op != Op::integer) return std::nullopt;
      if (value_of(limit->child()) < 0 || value_of(limit->child()) > greatest) return std::nullopt;
      count += value_of(limit->child());
    }
    return std::ranges::count(limits, "LIMIT", &Node::text) == 1 ? std::optional(count) : std::nullopt;
  }

  Terms keys;
  Terms limits;
};

bool is_sort(const Source& source) { return source.relation->op == Op::fence && source.relation->text == sort_fence; }

/// Whether the keys of the sort in `source` are the first ones of `outer`.
bool has_leading_keys(Context& context, const Source& source, const Sort& inner, const Sort& outer) {
  const auto is_same = [&](Term own, Term other) {
    // A computed value of unknown type may lose its collation in a column.
    const Term value = own->child();
    const bool is_plain = value->op == Op::ref && (origin_of(value)->op == Op::column || is_ordered(value));
    return is_plain && own->text == other->text && own->text != "sorted by GROUP BY" &&
           other->child() == context.ref(source.variable, value);
  };
  return !inner.keys.empty() && inner.keys.size() <= outer.keys.size() &&
         std::equal(inner.keys.begin(), inner.keys.end(), outer.keys.begin(), is_same);
}

/// Whether each row of the source gives at least one row of the block.
bool keeps_each_row(Context& context, const Block& rows, Source source) {
  Block partners{{}, rows.conditions};
  std::ranges::copy_if(rows.sources, std::back_inserter(partners.sources), [&](const Source& other) {
    return other.variable != source.variable && (other.relation->op != Op::optional || !other.relation->text.empty());
  });
  return (partners.sources.empty() && partners.conditions.empty()) || always_matches(context, {{source}}, partners);
}

bool limit_is_idle(const Sort& inner, const Sort& outer) {
  const std::optional<std::int64_t> kept = inner.reach();
  const std::optional<std::int64_t> needed = outer.reach();
  return inner.keys.size() == outer.keys.size() && inner.limits.size() == 1 && kept && needed && *needed <= *kept;
}

bool drop_sort(Context& context, Block& rows, Source source, const Sort& outer) {
  Block inner = open(source.relation->child());
  const Sort sort(inner.values);
  if (!has_leading_keys(context, source, sort, outer) ||
      (!sort.limits.empty() && !(limit_is_idle(sort, outer) && keeps_each_row(context, rows, source))))
    return false;
  const Terms reads = inner.values = reads_of(context, rows, source.variable);
  // Engines stop at the limit, so what can fail above it or below it would run on other rows.
  if (!may_move(context, terms_of(inner), Move::to_other_rows, Rule::inner_sort) ||
      !may_move(context, terms_of(rows), Move::to_other_rows, Rule::inner_sort))
    return false;
  context.fired(Rule::inner_sort);
  inline_source(context, rows, source.variable, reads, std::move(inner));
  return true;
}

// NOLINTNEXTLINE(misc-no-recursion): bounded by the height of terms.
bool drop_first_sort(Context& context, Block& rows, const Terms& settings, bool may_drop_limits) {
  Sort outer(settings);
  if (!may_drop_limits) outer.limits.clear();
  return std::ranges::any_of(std::vector(rows.sources), [&](const Source& source) {
    if (is_sort(source)) return drop_sort(context, rows, source, outer);
    // An ENUM sorts by its index in a branch, and as a string above the union.
    const auto keeps_order = [&](Term key) {
      return is_ordered(key->child()) || !context.has(Trait::extremes_of_enums_decay);
    };
    return source.relation->op == Op::union_all && std::ranges::all_of(outer.keys, keeps_order) &&
           rewrite_branches(context, rows, source, settings, [&](Block& branch, const Terms& seen) {
             return may_move(context, terms_of(rows), Move::to_other_rows, Rule::inner_sort) &&
                    drop_first_sort(context, branch, seen, may_drop_limits && keeps_each_row(context, rows, source));
           });
  });
}

}  // namespace

void drop_inner_sorts(Context& context, Block& sorted) {
  const Terms settings{sorted.values[0], sorted.values[1]};
  if (context.has(Trait::subqueries_may_sort) && !settings[0]->children.empty())
    drop_first_sort(context, sorted, settings, true);
}

void drop_repeated_sort(Context& context, Block& result) {
  const auto only_sorts = [](const Block& rows) {
    return !rows.drops_rows() && !rows.sources.empty() && is_sort(rows.sources[0]);
  };
  if (!only_sorts(result)) return;
  const Source last = result.sources[0];
  Block rows = open(last.relation->child());
  const Sort outer(rows.values);
  if (!outer.limits.empty() || !only_sorts(rows)) return;
  const Sort inner(open(rows.sources[0].relation->child()).values);
  const Terms reads = rows.values = reads_of(context, result, last.variable);
  if (inner.limits.empty() || inner.keys.size() != outer.keys.size() ||
      !has_leading_keys(context, rows.sources[0], inner, outer) ||
      !may_move(context, reads, Move::in_place, Rule::inner_sort))
    return;
  context.fired(Rule::inner_sort);
  inline_source(context, result, last.variable, reads, std::move(rows));
}

}  // namespace sqldistill::prove
