// A FULL JOIN adds the rows of each side that have no partner. A filter that needs the left side drops those of the
// right, which leaves a LEFT JOIN.

#include <algorithm>

#include "prove/rules/blocks.h"
#include "prove/rules/moves.h"
#include "prove/rules/null_row.h"

namespace sqldistill::prove {
namespace {

/// `sides` has the condition as its first value, and loses it.
void keep_rows_of(Context& context, Block& sides, Source kept, Source other) {
  Block own = open(kept.relation->child());
  const Terms reads = own.values = reads_of(context, sides, kept.variable);
  inline_source(context, sides, kept.variable, reads, std::move(own));

  Block test{.values = {sides.values[0]->child()}};
  const Terms tested = reads_of(context, test, other.variable);
  replace_reads(context, test, other.variable, tested, tested);
  Block partners = open(other.relation->child());
  partners.conditions.push_back(test.values[0]);
  set_relation(sides, other.variable, context.make({Op::optional}, {close(context, partners)}));
  sides.values.erase(sides.values.begin());
}

}  // namespace

bool reduce_full_join(Context& context, Block& block, Source source) {
  if (source.relation->text != full_join_fence) return false;
  Block sides = open(source.relation->child());
  const auto is_needed = [&](const Source& side) {
    return NullRow(context,
                   [&](Term ref) {
                     return ref->variable == source.variable && ref->child()->is_ref() &&
                            ref->child()->variable == side.variable;
                   })
        .fails_any(block.conditions);
  };
  const auto kept = std::ranges::find_if(sides.sources, is_needed);
  if (kept == sides.sources.end() || sides.sources.size() != 2) return false;
  const Terms reads = reads_of(context, block, source.variable);
  sides.values.insert(sides.values.end(), reads.begin(), reads.end());
  if (!may_move(context, terms_of(sides), Move::out_of_use, Rule::outer_to_inner) ||
      !may_move(context, terms_of(sides), Move::to_other_rows, Rule::outer_to_inner))
    return false;
  context.fired(Rule::outer_to_inner);
  keep_rows_of(context, sides, *kept, sides.sources[kept == sides.sources.begin() ? 1 : 0]);
  inline_source(context, block, source.variable, reads, std::move(sides));
  return true;
}

}  // namespace sqldistill::prove
