#include "prove/scripts.h"

#include <algorithm>

#include "prove/query_sets.h"
#include "prove/script_walk.h"
#include "prove/statement_order.h"

namespace sqldistill::prove {
namespace {

void drop_repeats(std::vector<std::string>& names) {
  std::set<std::string> seen;
  std::erase_if(names, [&](const std::string& name) { return !seen.insert(name).second; });
}

ScriptOutcome compare_whole_scripts(Context& context, const tree::Tree& old_tree, const tree::Tree& new_tree,
                                    Depth depth) {
  try {
    if (std::optional<ScriptOutcome> outcome = compare_query_sets(context, old_tree, new_tree, depth))
      return *std::move(outcome);
    return compare_paired(context, statements_of(old_tree), statements_of(new_tree), depth);
  } catch (const OutOfBudget&) {
    return {.verdict = Verdict::functional, .impact = {.rows = true}, .is_out_of_budget = true};
  }
}

}  // namespace

// The old script is first put in the order of the new one. If it does the same in that order, a proof about the
// reordered script is one about the old script, however the statements were paired.
ScriptOutcome compare_paired(Context& context, const Statements& before, const Statements& after, Depth depth,
                             catalog::Reliance reliance) {
  const Walk by_position{before, after, {}, reliance};
  if (before.nodes.size() <= 1 && after.nodes.size() <= 1) return walk_scripts(context, by_position, depth);
  const std::vector<std::size_t> partners = find_partners(before, after);
  const std::vector<std::size_t> order = order_of_partners(before, partners);
  const bool is_reordered = !std::ranges::is_sorted(order);
  Walk walk{.before = {before.tree, {}},
            .after = after,
            .reliance = reliance,
            .is_functional = is_reordered && !may_reorder(context, before, order)};
  bool is_shifted = is_reordered;
  for (const std::size_t at : order) {
    if (partners[at] != no_partner) walk.anchors.emplace_back(walk.before.nodes.size(), partners[at]);
    is_shifted = is_shifted || (partners[at] != no_partner && partners[at] != at);
    walk.before.nodes.push_back(before.nodes[at]);
  }
  ScriptOutcome outcome = walk_scripts(context, walk, depth);
  if (outcome.verdict != Verdict::functional) {
    if (is_reordered) outcome.rules.insert(Rule::statement_order);
    return outcome;
  }
  // What seems to have moved may have been rewritten in its place, into the text of another statement.
  const bool holds_by_position = is_shifted && before.nodes.size() == after.nodes.size() &&
                                 walk_scripts(context, by_position, Depth::verdict).verdict != Verdict::functional;
  return holds_by_position ? walk_scripts(context, by_position, depth) : outcome;
}

ScriptOutcome compare_scripts(Context& context, const tree::Tree& old_tree, const tree::Tree& new_tree, Depth depth) {
  ScriptOutcome outcome = compare_whole_scripts(context, old_tree, new_tree, depth);
  for (auto* names : {&outcome.impact.added, &outcome.impact.removed, &outcome.impact.changed}) drop_repeats(*names);
  return outcome;
}

}  // namespace sqldistill::prove
