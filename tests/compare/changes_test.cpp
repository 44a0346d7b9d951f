#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <optional>
#include <string>
#include <vector>

#include "compare/case_file.h"
#include "support/random.h"
#include "text/ascii.h"
#include "text/file.h"
#include "text/lines.h"

namespace sqldistill::compare {
namespace {

const std::vector<Case>& cases() {
  static const std::vector<Case> all = read_cases(TESTS_DIR "/compare/cases");
  return all;
}

/// A line of "kind | where | summary" for each change.
std::string listed(const Comparison& comparison) {
  std::string lines;
  for (const Change& change : comparison.changes) {
    lines += change.kind + (change.where.empty() ? " |" : " | ") + change.where + " | " + change.summary + '\n';
  }
  return lines;
}

/// The table in the manual has a row for each first half of a kind.
bool is_documented(std::string_view kind) {
  static const std::string manual = text::read_file(TESTS_DIR "/../docs/changes.md").bytes;
  const std::size_t dash = kind.rfind('-');
  return text::is_one_of(kind.substr(dash + 1), {"added", "removed", "changed", "moved"}) &&
         manual.find("\n| `" + std::string(kind.substr(0, dash)) + "` |") != std::string::npos;
}

bool lie_within(const std::vector<Mark>& marks, const Version& version) {
  return std::ranges::all_of(marks, [&](const Mark& mark) {
    return mark.span.begin <= mark.span.end && mark.span.end <= version.source.text().size();
  });
}

void expect_well_formed(const Comparison& comparison) {
  std::vector<std::uint32_t> edits;
  for (std::uint32_t id = 0; const Change& change : comparison.changes) {
    EXPECT_EQ(change.id, ++id);
    EXPECT_TRUE(is_documented(change.kind)) << change.kind;
    EXPECT_NE(change.summary, "");
    EXPECT_TRUE(!change.edits.empty() && std::ranges::is_sorted(change.edits)) << change.summary;
    EXPECT_FALSE(change.spots.empty()) << change.summary;
    for (const Spot& spot : change.spots) {
      EXPECT_FALSE(spot.old_marks.empty() && spot.new_marks.empty()) << change.summary;
      EXPECT_TRUE(lie_within(spot.old_marks, comparison.old_version)) << change.summary;
      EXPECT_TRUE(lie_within(spot.new_marks, comparison.new_version)) << change.summary;
    }
    edits.insert(edits.end(), change.edits.begin(), change.edits.end());
  }
  std::ranges::sort(edits);
  std::vector<std::uint32_t> each_once(comparison.edits.size());
  std::iota(each_once.begin(), each_once.end(), 0);
  EXPECT_EQ(edits, each_once);
}

/// Each word keeps the white space after it.
std::vector<std::string> words_of(const std::string& sql) {
  std::vector<std::string> words(1);
  for (const char c : sql) {
    if (!text::is_space(c) && !words.back().empty() && text::is_space(words.back().back())) words.emplace_back();
    words.back() += c;
  }
  return words;
}

/// Removes, copies or swaps a few words or lines. What comes out often does not parse, which is part of the test.
std::string mutated(const std::string& sql, support::Random& random) {
  const std::vector<std::string_view> lines = text::split_lines(sql);
  std::vector<std::string> pieces =
      random.one_in(2) ? words_of(sql) : std::vector<std::string>(lines.begin(), lines.end());
  for (std::size_t left = random.below(4); left > 0 && !pieces.empty(); --left) {
    std::string& piece = random.pick(pieces);
    std::string& other = random.pick(pieces);
    switch (random.below(3)) {
      case 0: piece.clear(); break;
      case 1: piece += std::string(other); break;
      default: piece.swap(other);
    }
  }
  return std::accumulate(pieces.begin(), pieces.end(), std::string());
}

TEST(Changes, HaveTheKindPlaceAndSummaryOfTheirCase) {
  for (const Case& one : cases()) EXPECT_EQ(listed(one.compared()), one.expected) << one.name;
}

TEST(Changes, HoldEveryEditExactlyOnce) {
  std::size_t edit_count = 0;
  for (std::uint32_t seed = 0; seed < 4000 && !HasFailure(); ++seed) {
    support::Random random(seed);
    Case pair = random.pick(cases());
    for (std::size_t left = random.below(3); left > 0; --left) {
      const Case& more = random.pick(cases());
      pair.old_sql += ";\n" + more.old_sql;
      pair.new_sql += ";\n" + (random.one_in(4) ? random.pick(cases()) : more).new_sql;
    }
    pair.new_sql = mutated(pair.new_sql, random);
    if (random.one_in(2)) pair.old_sql.swap(pair.new_sql);
    SCOPED_TRACE("seed " + std::to_string(seed) + '\n' + pair.old_sql + "\n--- new\n" + pair.new_sql);
    const Comparison comparison = pair.compared();
    expect_well_formed(comparison);
    edit_count += comparison.edits.size();
  }
  EXPECT_GT(edit_count, 10'000U);
}

TEST(Changes, AreWellFormedUnderTheSameVerdictWithEveryMatcher) {
  for (const Case& one : cases()) {
    const Verdict verdict = one.compared().verdict;
    for (const std::string_view name : match::matcher_names()) {
      SCOPED_TRACE(one.name + " with " + std::string(name));
      const Comparison comparison = one.compared(match::make_matcher(name));
      expect_well_formed(comparison);
      EXPECT_EQ(comparison.verdict, verdict);
      const auto harshest = std::ranges::max_element(comparison.changes, {}, &Change::verdict);
      EXPECT_TRUE(harshest == comparison.changes.end() || harshest->verdict == verdict);
    }
  }
}

/// The verdict of the change that puts a node of the new tree in its place, or gives it its value.
std::optional<Verdict> verdict_of_bringing(const Comparison& comparison, tree::NodeId node) {
  for (; node != tree::no_node; node = comparison.new_version.tree.parent(node)) {
    std::optional<Verdict> verdict;
    for (const Change& change : comparison.changes) {
      const auto brings = [&](std::uint32_t edit) { return comparison.edits[edit].new_node == node; };
      if (std::ranges::any_of(change.edits, brings)) verdict = std::max(verdict, std::optional(change.verdict));
    }
    if (verdict) return verdict;
  }
  return std::nullopt;
}

// The published matchers pair twins across the query, so a changed number comes with many edits that cancel out.
TEST(Changes, ThatBringAnotherNumberAreFunctionalWithEveryMatcher) {
  const std::string sql =
      "select f(a, 1) as x, f(b, 1) as y, case when a > 2 then 1 else 2 end as z from t "
      "where a > 1 and b > 2 and c in (select f(c, 2) from u where a > 1)";
  for (std::size_t at = sql.find_first_of("12"); at != std::string::npos; at = sql.find_first_of("12", at + 1)) {
    for (const char digit : {sql[at] == '1' ? '2' : '1', '7'}) {
      Case pair{.old_sql = sql, .new_sql = sql};
      pair.new_sql[at] = digit;
      for (const std::string_view name : match::matcher_names()) {
        const Comparison comparison = pair.compared(match::make_matcher(name));
        tree::NodeId number = comparison.new_version.tree.node_count() - 1;
        while (comparison.new_version.tree.span(number).begin != at) --number;
        EXPECT_EQ(verdict_of_bringing(comparison, number), Verdict::functional) << name << ": " << pair.new_sql;
      }
    }
  }
}

TEST(Changes, ThatOnlyRebuildANodeAroundAnotherChangeAreNotCalledHarmless) {
  const Case pair{.old_sql = "select a from t; select b, c from u", .new_sql = "select a from t; select b, d from u"};
  const auto without_second_query = [](const tree::Tree& old_tree, const tree::Tree& new_tree) {
    match::Mapping mapping = match::distill(old_tree, new_tree);
    const tree::NodeId query = old_tree.end(tree::root + 1);
    mapping.unlink({query, query});
    return mapping;
  };
  const Comparison comparison = pair.compared(without_second_query);
  ASSERT_EQ(comparison.changes.size(), 2U);
  for (const Change& change : comparison.changes) EXPECT_EQ(change.verdict, Verdict::functional) << change.summary;
}

TEST(Changes, OneEditInALongProcedureIsOneChange) {
  const auto procedure = [](int edited) {
    std::string sql = "create procedure p as begin\n";
    for (int line = 0; line < 5000; ++line) {
      sql += "update t set a = " + std::to_string(line == edited ? 7 : 1) + " where id = " + std::to_string(line % 50) +
             ";\n";
    }
    return sql + "end";
  };
  const Case pair{.dialect = sql::DialectId::tsql, .old_sql = procedure(-1), .new_sql = procedure(2500)};
  EXPECT_EQ(listed(pair.compared()), "assignment-changed | procedure p > UPDATE t > SET a | 1 became 7\n");
}

TEST(Changes, StayApartWhenThereAreFiftyThousand) {
  Case pair;
  for (int count = 0; count < 50'000; ++count) {
    const std::string statement = "update t" + std::to_string(count) + " set a = " + std::to_string(count);
    pair.old_sql += statement + ";\n";
    pair.new_sql += statement + ".5;\n";
  }
  const Comparison comparison = pair.compared();
  ASSERT_EQ(comparison.changes.size(), 50'000U);
  EXPECT_EQ(comparison.changes.back().summary, "49999 became 49999.5");
}

}  // namespace
}  // namespace sqldistill::compare
