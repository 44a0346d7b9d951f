#include <gmock/gmock.h>

#include <string>

#include "cli/shell.h"

namespace sqldistill::cli {
namespace {

using testing::HasSubstr;
using testing::MatchesRegex;
using testing::Not;

class ProofOptions : public Shell {
 protected:
  void write_pair(const std::string& before, const std::string& after) {
    write("a.sql", before);
    write("b.sql", after);
  }

  /// Of a.sql and b.sql.
  bool have_one_fingerprint(const std::string& options) {
    return run("sqldistill fingerprint a.sql b.sql " + options + " | cut -d' ' -f1 | uniq | wc -l").out == "1\n";
  }
};

TEST_F(ProofOptions, EquivalentPassesAndAdditiveFailsByDefault) {
  write_pair("select o.a from t o", "with c as (select a from t) select a from c");
  expect_output("sqldistill a.sql b.sql", 0, "inline-cte");
  expect_output("sqldistill a.sql b.sql --fail-on equivalent", 1, "b.sql: equivalent");
  write_pair("select a from t", "select a, b from t");
  expect_output("sqldistill a.sql b.sql", 1, "columns added: b");
  expect_output("sqldistill a.sql b.sql --fail-on functional", 0, "b.sql: additive");
}

TEST_F(ProofOptions, ArithmeticIsRegroupedUnderASchemaOrAnAssumption) {
  write_pair("select a + b + c as d from t", "select c + (b + a) as d from t");
  write("schema.sql", "create table t (a int, b int, c int)");
  expect_output("sqldistill a.sql b.sql -d postgres", 1, "--assume exact-arithmetic asserts that");
  expect_output("sqldistill a.sql b.sql -d postgres --assume exact-arithmetic", 0, "count as exact numbers");
  expect_output("sqldistill a.sql b.sql -d postgres --schema schema.sql", 0, "proved by: regroup");
  EXPECT_EQ(run("sqldistill a.sql b.sql --assume anything").status, 2);
}

TEST_F(ProofOptions, ByPositionIgnoresNamesAndSaysSo) {
  write_pair("select a as p from t", "select a as q from t");
  expect_output("sqldistill a.sql b.sql", 1, "functional");
  expect_output("sqldistill a.sql b.sql --by-position", 0, "note: with --by-position");
}

TEST_F(ProofOptions, ThePapersLastExampleHasNoCanonicalEdits) {
  write_pair("select 1 + 1 + a from t where b = 1 or (c = 2 and d = 3)",
             "select 2 + a from t where (b = 1 or c = 2) and (b = 1 or d = 3)");
  write("schema.sql", "create table t (a int, b int, c int, d int)");
  const std::string command = "sqldistill a.sql b.sql --schema schema.sql -f json";
  expect_output(command + " --canonical", 0, R"("edits": [])");
  EXPECT_THAT(run(command).out, Not(HasSubstr(R"("edits": [])")));
}

TEST_F(ProofOptions, CanonicalFormsShowWhatARefactorHides) {
  write_pair("select o.a from t o where o.b = 100", "with c as (select * from t where 250 = b) select a from c");
  expect_output("sqldistill a.sql b.sql --canonical", 1, "100 became 250");
  expect_output("sqldistill a.sql b.sql --canonical", 1, "lines of the canonical forms, not of the files\n1 change;");
}

TEST_F(ProofOptions, FingerprintsSurviveEditsUpToTheirLevel) {
  write_pair("select a from t", "SELECT a\nFROM t; -- all");
  EXPECT_TRUE(have_one_fingerprint(""));
  EXPECT_THAT(run("sqldistill fingerprint a.sql").out, MatchesRegex("v1-cosmetic-[0-9a-f]{32}  a.sql\n"));
  write_pair("select a from t", "select x.a from t x");
  EXPECT_FALSE(have_one_fingerprint(""));
  EXPECT_TRUE(have_one_fingerprint("--level equivalent"));
  write_pair("select a from t", "select a, b from t");
  EXPECT_FALSE(have_one_fingerprint("--level equivalent"));
}

TEST_F(ProofOptions, AMissingFileCostsOnlyItsOwnFingerprint) {
  const Outcome outcome = run("sqldistill fingerprint gone.sql old.sql");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("gone.sql"));
  EXPECT_THAT(outcome.out, HasSubstr("  old.sql\n"));
}

}  // namespace
}  // namespace sqldistill::cli
