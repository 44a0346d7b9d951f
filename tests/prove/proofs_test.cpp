// Runs the cases in tests/prove/cases. In a text file, a line is one of:
//
//     rule NAME                       the equivalent cases that follow must name this rule
//     in DIALECT [OPTION...]          "guessed" for none; the options are schema, by-position and exact-arithmetic
//     VERDICT[, CLAIM...]: OLD => NEW     where ⏎ ends a line
//         form: FORM                  the canonical form of both sides of the case above, on one line
//         old: FORM                   or, with "new:" after it, the two forms, which show why a rule held back
//
// A claim such as "case-form held by fallible" says which property of an expression kept a rule from moving it.
// Equivalent pairs have one fingerprint, unless statements change places or the case claims "other fingerprint".

#include <gmock/gmock.h>

#include <algorithm>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>

#include "catalog/schema.h"
#include "compare/fingerprint.h"
#include "prove/forms.h"
#include "prove/lower/statement.h"
#include "prove/trace.h"
#include "support/files.h"
#include "text/ascii.h"

namespace sqldistill::prove {
namespace {

using testing::Contains;
using testing::HasSubstr;

struct Case {
  std::string line;
  std::string rule;
  std::string setting;
  std::vector<std::string> claims;
  std::string before;
  std::string after;
  std::string forms{};
};

std::string case_file(const std::string& name) {
  return support::read_test_file(TESTS_DIR "/prove/cases/" + name).content;
}

std::string with_line_ends(std::string sql) {
  constexpr std::string_view mark = "⏎";
  for (std::size_t at = sql.find(mark); at != std::string::npos; at = sql.find(mark))
    sql.replace(at, mark.size(), "\n");
  return sql;
}

std::vector<Case> read_cases(const std::string& name) {
  std::istringstream lines(case_file(name));
  std::vector<Case> cases;
  Case next;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("rule ")) next.rule = line.substr(5);
    if (line.starts_with("in ")) next.setting = line.substr(3);
    if (line.starts_with("    ")) cases.back().forms += line + '\n';
    const std::size_t arrow = line.find(" => ");
    if (arrow == std::string::npos || line.starts_with("    ")) continue;
    const std::size_t colon = line.find(": ");
    Case& test = cases.emplace_back(next);
    test.line = next.setting + ": " + line;
    test.before = with_line_ends(line.substr(colon + 2, arrow - colon - 2));
    test.after = with_line_ends(line.substr(arrow + 4));
    std::istringstream claims(line.substr(0, colon));
    for (std::string claim; std::getline(claims >> std::ws, claim, ',');) test.claims.push_back(claim);
  }
  return cases;
}

/// Options with the schema that they point to.
struct Setting {
  Setting(const std::string& words, const std::string& definitions) {
    options.dialect = sql::find_dialect(words.substr(0, words.find(' ')));
    options.by_position = words.find("by-position") != std::string::npos;
    options.exact_arithmetic = words.find("exact-arithmetic") != std::string::npos;
    if (definitions.empty()) return;
    schema.read(text::Source({"schema.sql", definitions}), options.dialect);
    options.schema = &schema;
  }
  explicit Setting(const std::string& words)
      : Setting(words, words.find("schema") == std::string::npos ? "" : case_file("schema.sql")) {}

  [[nodiscard]] compare::Comparison compared(const std::string& before, const std::string& after) const {
    return compare::compare(text::Source({"old.sql", before}), text::Source({"new.sql", after}), options);
  }
  [[nodiscard]] std::string fingerprint(const std::string& sql, Verdict level = Verdict::equivalent) const {
    return compare::fingerprint(text::Source({"a.sql", sql}), level, options).text;
  }

  catalog::Schema schema;
  compare::Options options;
};

/// Of one side, in the dialect that the comparison chose.
struct Side {
  Side(const Setting& setting, const compare::Comparison& comparison, const compare::Version& read)
      : version(read), assumptions(compare::assumptions(setting.options, comparison.dialect)) {}

  [[nodiscard]] std::string form() const {
    std::string line;
    for (const char c : print_canonical_form(version.tree, version.source.text(), assumptions)) {
      if (!text::is_space(c) || !(line.ends_with(' ') || line.ends_with('('))) line += text::is_space(c) ? ' ' : c;
    }
    return line.substr(0, line.find_last_not_of("; ") + 1);
  }

  /// Of its last statement.
  void add_hazards(std::vector<std::string>& facts) const {
    Context context(assumptions);
    context.pool.allow(proof_budget);
    catalog::KnownTables tables(assumptions.schema);
    tree::NodeId last = tree::no_node;
    for (const tree::NodeId statement : version.tree.children(tree::root)) last = statement;
    canonical_statement(context, lower_statement(context, {version.tree}, last, tables, {}));
    for (std::size_t rule = 0; rule < rule_names.size(); ++rule) {
      for (std::size_t hazard = 0; hazard < hazard_names.size(); ++hazard) {
        if (context.trace->was_held_back(static_cast<Rule>(rule), static_cast<Hazard>(hazard)))
          facts.push_back(std::string(rule_names.at(rule)) + " held by " + std::string(hazard_names.at(hazard)));
      }
    }
  }

  const compare::Version& version;
  Assumptions assumptions;
};

std::string forms_of(const Setting& setting, const compare::Comparison& comparison) {
  const std::string before = Side(setting, comparison, comparison.old_version).form();
  if (comparison.verdict == Verdict::equivalent) return "    form: " + before + '\n';
  const std::string after = Side(setting, comparison, comparison.new_version).form();
  EXPECT_NE(before, after);
  return "    old: " + before + "\n    new: " + after + '\n';
}

/// All that a case can claim about a comparison.
std::vector<std::string> facts_of(const compare::Comparison& comparison) {
  std::vector<std::string> facts{std::string(name_of(comparison.verdict)),
                                 comparison.impact.rows ? "other rows" : "same rows"};
  const auto add = [&](std::string fact, const std::vector<std::string>& names) {
    for (const std::string& name : names) fact += ' ' + name;
    facts.push_back(fact);
  };
  add("added", comparison.impact.added);
  add("removed", comparison.impact.removed);
  add("changed", comparison.impact.changed);
  std::vector<std::string> verdicts;
  for (const compare::Change& change : comparison.changes) verdicts.emplace_back(name_of(change.verdict));
  add("changes", verdicts);
  return facts;
}

void check(const Case& test) {
  SCOPED_TRACE(test.line);
  Setting setting(test.setting);
  const compare::Comparison comparison = setting.compared(test.before, test.after);
  EXPECT_TRUE(comparison.old_version.unparsed.empty() && comparison.new_version.unparsed.empty());
  for (const std::string& claim : test.claims) {
    if (claim.starts_with("blocked by ")) {
      EXPECT_THAT(comparison.notes, Contains(testing::Field(&compare::Note::text, HasSubstr(claim.substr(11)))));
    } else if (claim.find(" held by ") != std::string::npos) {
      std::vector<std::string> hazards;
      Side(setting, comparison, comparison.old_version).add_hazards(hazards);
      Side(setting, comparison, comparison.new_version).add_hazards(hazards);
      EXPECT_THAT(hazards, Contains(claim));
    } else if (claim != "other fingerprint") {
      EXPECT_THAT(facts_of(comparison), Contains(claim));
    }
  }
  if (!test.rule.empty()) {
    const std::string forms = forms_of(setting, comparison);
    EXPECT_TRUE(forms == test.forms) << "The forms are:\n" << forms;
  }
  const bool is_equivalent = test.claims[0] == "equivalent";
  if (is_equivalent && !test.rule.empty()) {
    EXPECT_THAT(comparison.rules, Contains(test.rule));
  }
  EXPECT_EQ(setting.compared(test.after, test.before).verdict == Verdict::equivalent, is_equivalent);
  const bool has_other_form = std::ranges::count(comparison.rules, name_of(Rule::statement_order)) > 0 ||
                              test.claims.back() == "other fingerprint";
  EXPECT_EQ(setting.fingerprint(test.before) == setting.fingerprint(test.after), is_equivalent && !has_other_form);
  EXPECT_NE(setting.fingerprint(test.before, Verdict::cosmetic), setting.fingerprint(test.after, Verdict::cosmetic));
  setting.options.canonical = true;
  const compare::Comparison canonical = setting.compared(test.before, test.after);
  EXPECT_TRUE(canonical.edits.empty() || !is_equivalent);
}

TEST(Proofs, EachRuleFiresAndHoldsBack) {
  std::set<std::string> seen;
  for (const char* file : {"rules.txt", "script_rules.txt"}) {
    for (const Case& test : read_cases(file)) {
      check(test);
      seen.insert(test.rule + ' ' + test.claims[0]);
    }
  }
  const std::string manual = support::read_test_file(TESTS_DIR "/../docs/rules.md").content;
  for (const std::string_view name : rule_names) {
    const std::string rule(name);
    EXPECT_TRUE(seen.contains(rule + " equivalent") && seen.contains(rule + " functional")) << rule;
    EXPECT_NE(manual.find("\n| `" + rule + "` |"), std::string::npos) << rule;
  }
}

TEST(Proofs, ReportWhatIsAddedAffectedAndBlocked) {
  const std::vector<Case> cases = read_cases("reports.txt");
  ASSERT_FALSE(cases.empty());
  for (const Case& test : cases) check(test);
}

TEST(Proofs, HeedWhatVendorsAndNeighbouringStatementsDemand) {
  for (const auto& file : std::filesystem::directory_iterator(TESTS_DIR "/prove/cases/hazards")) {
    const std::vector<Case> cases = read_cases("hazards/" + file.path().filename().string());
    ASSERT_FALSE(cases.empty());
    for (const Case& test : cases) check(test);
  }
}

TEST(Proofs, AgreeWithTheModelLabelledPairs) {
  std::istringstream lines(case_file("labelled.jsonl") + case_file("traps.jsonl"));
  unsigned count = 0;
  for (std::string line; std::getline(lines, line); ++count) {
    const auto pair = nlohmann::json::parse(line);
    const Setting setting(pair.at("dialect").get<std::string>() + ' ' + pair.value("flags", nlohmann::json()).dump(),
                          pair.at("schema").is_null() ? "" : pair.at("schema").get<std::string>());
    const Verdict verdict = setting.compared(pair.at("old"), pair.at("new")).verdict;
    if (pair.value("or_cosmetic", false) && verdict <= Verdict::cosmetic) continue;
    EXPECT_EQ(name_of(verdict), pair.at("expect").get<std::string>()) << pair.at("id");
  }
  EXPECT_GT(count, 290U);
}

std::string doubling_ctes(const std::string& body, const std::string& alias) {
  std::string sql = "WITH c0 AS (SELECT a FROM t)";
  for (unsigned number = 0; number < 40; ++number) {
    const std::string last = " c" + std::to_string(number);
    sql.append(", c" + std::to_string(number + 1))
        .append(" AS (SELECT ")
        .append(body)
        .append(" AS a FROM")
        .append(last)
        .append(" x,")
        .append(last)
        .append(" y)");
  }
  return sql + " SELECT " + alias + ".a FROM c40 " + alias;
}

TEST(Proofs, SharedPlansDoNotBlowUp) {
  for (const std::string body : {"x.a + y.a", "max(x.a - y.a)"}) {
    EXPECT_EQ(Setting("postgres").compared(doubling_ctes(body, "p"), doubling_ctes(body, "q")).verdict,
              Verdict::equivalent)
        << body;
  }
}

TEST(Proofs, ThousandsOfTablesChangePlacesWithinTheBudget) {
  constexpr unsigned count = 2000;
  const auto table = [](unsigned number) {
    return "CREATE TABLE t" + std::to_string(number) + " (id int PRIMARY KEY);\n";
  };
  std::string before;
  std::string after;
  for (unsigned number = 0; number < count; ++number) {
    before += table(number);
    after += table(number * 7 % count);
  }
  EXPECT_EQ(compare::judge_texts(text::Source({"old.sql", before}), text::Source({"new.sql", after}),
                                 Setting("postgres").options)
                .verdict,
            Verdict::equivalent);
}

TEST(Proofs, RunningOutOfBudgetIsFunctionalAndSaysSo) {
  std::string sum = "SELECT a";
  for (unsigned count = 0; count < 5000; ++count) sum += " - b";
  const compare::Comparison comparison = Setting("postgres").compared(sum + " FROM t", sum + " FROM t AS u");
  EXPECT_EQ(comparison.verdict, Verdict::functional);
  EXPECT_THAT(comparison.notes, Contains(testing::Field(&compare::Note::text, HasSubstr("budget"))));
}

}  // namespace
}  // namespace sqldistill::prove
