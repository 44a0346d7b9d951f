#include <gmock/gmock.h>

#include <sstream>

#include "rewrite/cases.h"
#include "rewrite/pick/changes.h"
#include "rewrite/pick/search.h"

namespace sqldistill::rewrite {
namespace {

std::string searched(const EditGraph& graph, std::string_view text, std::size_t budget = default_search_budget) {
  for (const ShippedQuery& shipped : shipped_queries()) {
    if (text.starts_with(shipped.name)) text = shipped.text;
  }
  const SearchResult result = search(graph, read_query(text), {graph.comparison().dialect}, budget);
  return result.found           ? std::string(result.found->version.source.text())
         : result.is_exhaustive ? "! none\n"
                                : "! none found\n";
}

std::string picked(const Case& one) {
  const compare::Comparison comparison = compared(one["old"], one["new"], one.dialect);
  const EditGraph graph(comparison);
  const compare::Options options{.dialect = one.dialect};
  if (one.texts.contains("query")) return searched(graph, one["query"]);
  if (one.texts.contains("change"))
    return std::string(
        pick_changes(graph, {static_cast<std::uint32_t>(std::stoul(one["change"]))}, options).version.source.text());
  std::set<compare::Verdict> verdicts;
  for (const compare::Verdict verdict : {compare::Verdict::cosmetic, compare::Verdict::equivalent,
                                         compare::Verdict::additive, compare::Verdict::functional}) {
    if (one["verdict"].find(name_of(verdict)) != std::string::npos) verdicts.insert(verdict);
  }
  const std::optional<Picked> result = pick_verdicts(graph, verdicts, options);
  return result ? std::string(result->version.source.text()) : "! none\n";
}

TEST(Pick, GivesTheExpectedText) {
  for (const Case& one : read_cases("picks.txt")) EXPECT_EQ(picked(one), one["expected"]) << one.name;
}

std::string dependencies_of(const std::string& old_sql, const std::string& new_sql) {
  const compare::Comparison comparison = compared(old_sql, new_sql);
  const EditGraph graph(comparison);
  std::ostringstream out;
  for (const edit::Dependency& one : graph.dependencies())
    out << name_of(comparison.edits[one.edit].op) << ' ' << name_of(one.type) << ' '
        << name_of(comparison.edits[one.on].op) << "; ";
  return out.str();
}

TEST(Dependencies, AreOfEachType) {
  EXPECT_EQ(dependencies_of("select a * 2 from t", "select abs(a * 2) from t"),
            "insert part move; move parent insert; ");
  EXPECT_EQ(dependencies_of("select abs(a * 2) from t", "select a * 2 from t"),
            "remove move move; remove part move; move list remove; move part remove; ");
  EXPECT_EQ(dependencies_of("select a from t", "select a, 1, 'x' from t"), "insert list insert; ");
  EXPECT_EQ(dependencies_of("select t.a from t", "select t.a, u.b from t, u"), "insert name insert; ");
  EXPECT_EQ(dependencies_of("select a, 1 from t", "select b, 2 from t"), "");
}

TEST(Dependencies, ACycleIsBrokenByACopy) {
  const compare::Comparison comparison = compared("select abs(a * 2) from t", "select a * 2 from t");
  const edit::Schedule schedule = edit::schedule(comparison.edits.size(), EditGraph(comparison).dependencies());
  EXPECT_THAT(schedule.steps, testing::ElementsAre(1, 2));
  EXPECT_THAT(schedule.is_copy, testing::ElementsAre(false, true));
}

TEST(Query, SaysWhenTheBudgetEndedTheSearch) {
  const compare::Comparison comparison = compared("select 1 a, 2 b, 3 c, 4 d", "select 5 a, 6 b, 7 c, 8 d");
  const char* query = R"(after: value(?a, "5"), value(?b, "2"), value(?c, "7"), value(?d, "4"))";
  EXPECT_EQ(searched(EditGraph(comparison), query, 300), "! none found\n");
  EXPECT_EQ(searched(EditGraph(comparison), query), "select 5 a, 2 b, 7 c, 4 d");
}

TEST(Query, ErrorsNameThePlaceAndTheCause) {
  const auto complaint = [](const std::string& text) -> std::string {
    try {
      read_query(text);
      return "";
    } catch (const std::invalid_argument& error) {
      return error.what();
    }
  };
  EXPECT_EQ(complaint(""), "line 1, column 1: expected 'before:' or 'after:'");
  EXPECT_EQ(complaint("before: cte(?a)"), "line 1, column 16: expected 'after:'");
  EXPECT_EQ(complaint("after:\n  ctee(?a)"), "line 2, column 3: there is no predicate 'ctee' of 1 operand");
  EXPECT_EQ(complaint("after: cte(a)"), "line 1, column 12: expected a ?variable or a \"text\"");
  EXPECT_EQ(complaint("after: name(?a, \"x)"), "line 1, column 17: a quote is not closed");
  EXPECT_THAT(complaint("after: " + std::string(100'000, '(')), testing::EndsWith("more than 200 goals"));
}

}  // namespace
}  // namespace sqldistill::rewrite
