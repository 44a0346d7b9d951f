#include "compare/change_verdicts.h"

#include <algorithm>

#include "compare/comparison.h"
#include "edit/partial.h"

namespace sqldistill::compare {
namespace {

/// For all the changes of a file. Those that it does not reach count as not proved.
constexpr std::size_t budget_in_functional_file = 500'000;

class ChangeJudge {
 public:
  ChangeJudge(const Comparison& comparison, std::span<const meaning::Assumptions> readings)
      : comparison_(comparison),
        readings_(readings),
        budget_(comparison.verdict == Verdict::functional ? budget_in_functional_file : meaning::proof_budget / 2) {}

  /// Keeps the edits applied unless the verdict is `functional`.
  Verdict try_edits(const std::vector<std::uint32_t>& indices) {
    std::vector<std::uint32_t> tried;
    std::ranges::merge(applied_, indices, std::back_inserter(tried));
    std::vector<edit::Edit> edits;
    std::size_t cost = comparison_.old_version.tree.node_count() / 2;
    const tree::Tree& new_tree = comparison_.new_version.tree;
    for (const std::uint32_t index : tried) {
      edits.push_back(comparison_.edits[index]);
      const bool is_placed = edits.back().op == edit::Op::insert || edits.back().op == edit::Op::move;
      if (is_placed && edits.back().new_node != tree::root)
        cost += new_tree.size(new_tree.parent(edits.back().new_node)) / 8;
    }
    if (cost > budget_) return Verdict::functional;
    budget_ -= cost;

    std::optional<tree::Tree> next =
        edit::apply_some(comparison_.old_version.tree, new_tree, comparison_.mapping, edits);
    Verdict verdict = next ? Verdict::equivalent : Verdict::functional;
    for (const meaning::Assumptions& reading : readings_) {
      if (!next || verdict == Verdict::functional) break;
      verdict = std::max(verdict,
                         meaning::prove(current_ ? *current_ : comparison_.old_version.tree, *next, reading, budget_));
    }
    if (verdict != Verdict::functional) {
      current_ = std::move(next);
      applied_ = std::move(tried);
    }
    return verdict;
  }

 private:
  const Comparison& comparison_;
  std::span<const meaning::Assumptions> readings_;
  std::size_t budget_;
  std::optional<tree::Tree> current_;
  std::vector<std::uint32_t> applied_;
};

void merge_unproved(std::vector<Change>& changes, Verdict verdict) {
  constexpr std::size_t most_named = 3;
  std::vector<Change> kept;
  std::optional<std::size_t> first;
  std::size_t count = 0;
  for (Change& change : changes) {
    if (change.verdict != Verdict::functional || ++count == 1) {
      if (change.verdict == Verdict::functional) first = kept.size();
      kept.push_back(std::move(change));
      kept.back().id = static_cast<std::uint32_t>(kept.size());
      continue;
    }
    Change& merged = kept.at(first.value_or(0));
    if (count <= most_named)
      merged.summary +=
          "; " + (change.where.empty() || change.where == merged.where ? "" : change.where + ": ") + change.summary;
    merged.edits.insert(merged.edits.end(), change.edits.begin(), change.edits.end());
    merged.spots.insert(merged.spots.end(), change.spots.begin(), change.spots.end());
    merged.is_repeated = false;
  }
  if (first) {
    Change& merged = kept[*first];
    if (count > most_named) merged.summary += "; and " + std::to_string(count - most_named) + " more";
    std::ranges::sort(merged.edits);
    merged.verdict = verdict;
  }
  changes = std::move(kept);
}

}  // namespace

void judge_changes(Comparison& comparison, std::span<const meaning::Assumptions> readings) {
  std::vector<Change>& changes = comparison.changes;
  if (changes.size() == 1) {
    changes[0].verdict = comparison.verdict;
    return;
  }
  ChangeJudge judge(comparison, readings);
  // A change may need a later one, as a new column needs its source.
  std::size_t last_proved = 0;
  for (const bool is_retry : {false, true}) {
    for (std::size_t at = 0; at < (is_retry ? last_proved : changes.size()); ++at) {
      if (changes[at].verdict != Verdict::functional) continue;
      changes[at].verdict = judge.try_edits(changes[at].edits);
      if (changes[at].verdict != Verdict::functional && !is_retry) last_proved = at;
    }
  }

  const auto has = [&](Verdict verdict) { return std::ranges::count(changes, verdict, &Change::verdict) > 0; };
  if (comparison.verdict != Verdict::functional) {
    // Steps that cancel out, such as a column added and another removed, prove nothing one by one.
    if (comparison.verdict == Verdict::equivalent && has(Verdict::additive)) {
      for (Change& change : changes) change.verdict = Verdict::functional;
    }
    merge_unproved(changes, comparison.verdict);
  } else if (!has(Verdict::functional)) {
    // The file's own proof failed, so no report may read as if it were harmless.
    changes.back().verdict = Verdict::functional;
  }
}

}  // namespace sqldistill::compare
