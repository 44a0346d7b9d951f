#include <gtest/gtest.h>

#include "rewrite/cases.h"
#include "rewrite/pick/changes.h"
#include "support/sql_generator.h"

namespace sqldistill::rewrite {
namespace {

using support::SqlGenerator;

constexpr std::uint32_t seeds = 100;

struct Pair {
  std::string before;
  std::string after;
};

Pair edited_pair(std::uint32_t seed) {
  SqlGenerator generator(seed);
  std::string before = generator.sql();
  for (std::uint32_t count = 0; count <= seed % 4; ++count) generator.edit();
  return {std::move(before), generator.sql()};
}

/// A line for each item of a list, and a comment after some.
std::string reformatted(const std::string& sql) {
  std::string out;
  for (const char c : sql) out += c != ',' ? std::string(1, c) : out.size() % 3 == 0 ? ", -- note\n  " : ",\n  ";
  return out;
}

TEST(RewriteProperty, APatchAppliesAndReverses) {
  for (std::uint32_t seed = 0; seed < seeds; ++seed) {
    const auto [before, after] = edited_pair(seed);
    const std::string patch = patch_text(before, after);
    EXPECT_TRUE(is_same_code(applied(patch, before), after)) << "seed " << seed;
    EXPECT_TRUE(is_same_code(applied(patch, after, backward), before)) << "seed " << seed;
    EXPECT_TRUE(is_same_code(applied(patch, reformatted(before)), after)) << "seed " << seed;
  }
}

TEST(RewriteProperty, MergingWithAnUnchangedSideGivesTheOther) {
  for (std::uint32_t seed = 0; seed < seeds; ++seed) {
    const auto [before, after] = edited_pair(seed);
    const std::string changed = seed % 2 == 0 ? after : reformatted(after);
    EXPECT_EQ(merged_trees({before, before, changed}).value_or(Merged{}).marked.text, changed) << "seed " << seed;
    EXPECT_EQ(merged_trees({before, changed, before}).value_or(Merged{}).marked.text, changed) << "seed " << seed;
    EXPECT_EQ(merged_trees({before, changed, changed}).value_or(Merged{}).marked.text, changed) << "seed " << seed;
  }
}

TEST(RewriteProperty, DisjointEditsMergeEitherWayRound) {
  for (std::uint32_t seed = 0; seed < seeds; ++seed) {
    const Pair first = edited_pair(seed);
    const Pair second = edited_pair(seed + seeds);
    // On one line, where git can merge nothing.
    const auto script = [](const std::string& a, const std::string& b) {
      std::string sql = std::string(a).append("; create table unchanged (x int); ").append(b);
      std::ranges::replace(sql, '\n', ' ');
      return sql;
    };
    const BySide<std::string> texts{script(first.before, second.before), script(first.after, second.before),
                                    script(first.before, second.after)};
    for (const Side side : {ours, theirs}) {
      const Merged merged = merged_trees({texts[base], texts[side], texts[opposite(side)]}).value_or(Merged{});
      EXPECT_TRUE(is_same_code(merged.marked.text, script(first.after, second.after))) << "seed " << seed << '\n'
                                                                                       << merged.marked.text;
    }
  }
}

TEST(RewriteProperty, NoMergeLosesAChangedNumber) {
  unsigned clean = 0;
  for (std::uint32_t seed = 0; seed < seeds; ++seed) {
    SqlGenerator generator(seed);
    const std::string before = generator.sql();
    SqlGenerator other = generator;
    if (!generator.change_number()) continue;
    other.edit();
    const compare::Comparison change = compared(before, generator.sql());
    const std::string number(change.new_version.tree.value(change.edits.at(0).new_node));
    const std::optional<Merged> merged = merged_trees({before, generator.sql(), other.sql()});
    if (!merged) continue;
    EXPECT_NE(merged->marked.text.find(number), std::string::npos) << "seed " << seed;
    clean += merged->marked.conflicts == 0 ? 1 : 0;
  }
  EXPECT_GT(clean, seeds / 2);
}

TEST(RewriteProperty, EachChangeCanBePickedAndThenTheRest) {
  const compare::Options options{.dialect = sql::DialectId::postgres};
  for (std::uint32_t seed = 0; seed < seeds; ++seed) {
    const auto [before, after] = edited_pair(seed);
    const compare::Comparison comparison = compared(before, after);
    const EditGraph graph(comparison);
    for (const compare::Change& change : comparison.changes) {
      const compare::Version first = pick_changes(graph, {change.id}, options).version;
      EXPECT_TRUE(first.unparsed.empty()) << "seed " << seed;
      const compare::Comparison rest = compared(std::string(first.source.text()), after);
      std::set<std::uint32_t> ids;
      for (const compare::Change& left : rest.changes) ids.insert(left.id);
      EXPECT_TRUE(
          tree::same_tree(pick_changes(EditGraph(rest), ids, options).version.tree, comparison.new_version.tree))
          << "seed " << seed;
    }
  }
}

TEST(RewriteProperty, EachEditHasALaterStepThanWhatItWaitsFor) {
  for (std::uint32_t seed = 0; seed < seeds; ++seed) {
    const auto [before, after] = edited_pair(seed);
    const compare::Comparison comparison = compared(before, after);
    const EditGraph graph(comparison);
    const edit::Schedule schedule = edit::schedule(comparison.edits.size(), graph.dependencies());
    for (const edit::Dependency& one : graph.dependencies()) {
      const bool orders = one.type == edit::Dependency::Type::move ? !schedule.is_copy[one.on]
                                                                   : one.type <= edit::Dependency::Type::list;
      EXPECT_TRUE(!orders || schedule.steps[one.edit] > schedule.steps[one.on]) << "seed " << seed;
    }
  }
}

}  // namespace
}  // namespace sqldistill::rewrite
