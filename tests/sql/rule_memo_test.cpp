#include "sql/parser/rule_memo.h"

#include <gtest/gtest.h>

#include "sql/cases.h"
#include "sql/lex/lexer.h"
#include "support/files.h"
#include "support/random.h"
#include "support/same_parse.h"

namespace sqldistill::sql {
namespace {

bool parses_as_without(RuleMemo& memo, const std::string& sql, DialectId dialect) {
  return support::same_parse(parse(sql, {.dialect = dialect, .memo = &memo}), parse(sql, {dialect}));
}

/// Most tokens that it swaps in are of the same type, so that only their text tells them apart.
std::string with_tokens_swapped(const Lexed& lexed, support::Random& random) {
  std::string changed;
  text::Offset copied = 0;
  for (const Token& token : lexed.tokens) {
    if (!random.one_in(60)) continue;
    const Token* other = &random.pick(lexed.tokens);
    for (int tries = random.one_in(4) ? 0 : 200; tries > 0 && other->type != token.type; --tries)
      other = &random.pick(lexed.tokens);
    changed.append(text::Span{copied, token.span.begin}.in(lexed.source)).append(lexed.text(*other));
    copied = token.span.end;
  }
  return changed.append(lexed.source.substr(copied));
}

TEST(RuleMemo, ChangesNoResult) {
  for (const auto& [name, content] : support::files_in(TESTS_DIR "/sql/samples")) {
    const DialectId dialect = dialect_of_sample(name);
    const Lexed lexed = lex(content, Dialect(dialect));
    support::Random random(1);
    RuleMemo memo;
    ASSERT_TRUE(parses_as_without(memo, content, dialect)) << name;
    for (int round = 0; round < 30; ++round)
      ASSERT_TRUE(parses_as_without(memo, with_tokens_swapped(lexed, random), dialect)) << name << ' ' << round;
    EXPECT_GT(memo.repeated_tokens(), 0U) << name;
  }
}

TEST(RuleMemo, ComparesTheTextThatTheParserRead) {
  const auto script = [](const std::string& statement) { return "SELECT 0;\n" + statement + ";\nSELECT 0, 0;\n"; };
  const std::vector<std::pair<std::string, std::string>> twins = {
      {"CREATE FUNCTION f() RETURNS int AS 'SELECT 1' LANGUAGE 'sql'",
       "CREATE FUNCTION f() RETURNS int AS 'SELECT 1' LANGUAGE 'pgv'"},
      {"SELECT a + b ^ c", "SELECT a + b & c"},
      {"SELECT avg(ALL a)", "SELECT fun(ALL a)"}};
  for (const auto& [first, second] : twins) {
    RuleMemo memo;
    EXPECT_TRUE(parses_as_without(memo, script(first), DialectId::postgres)) << first;
    EXPECT_TRUE(parses_as_without(memo, script(second), DialectId::postgres)) << second;
  }
}

TEST(RuleMemo, SparesTheParserWhatAnEditLeftAlone) {
  // No two of these statements have the same shape.
  const auto script = [](int edited) {
    std::string sql;
    for (int length = 1; length <= 60; ++length) {
      sql += "UPDATE t SET a = 0";
      for (int term = 0; term < length; ++term) sql += " + b";
      sql += length == edited ? " WHERE c;\n" : ";\n";
    }
    return sql;
  };
  RuleMemo memo;
  ASSERT_TRUE(parses_as_without(memo, script(0), DialectId::postgres));
  EXPECT_EQ(memo.repeated_tokens(), 0U);
  ASSERT_TRUE(parses_as_without(memo, script(30), DialectId::postgres));
  EXPECT_GT(memo.repeated_tokens(), lex(script(0), Dialect(DialectId::postgres)).tokens.size() * 85 / 100);
}

TEST(RuleMemo, KeepsLittleOfWhatIsNestedDeeply) {
  std::string sql = "SELECT 0";
  for (int item = 1; item < 500; ++item) sql += ", (SELECT " + std::to_string(item) + (item % 2 == 0 ? " + a)" : ")");
  for (int level = 0; level < 300; ++level) sql.insert(0, "SELECT (").append(")");
  RuleMemo memo;
  ASSERT_TRUE(parses_as_without(memo, sql, DialectId::postgres));
  EXPECT_LT(memo.bytes_kept(), 10 * sql.size());
}

TEST(RuleMemo, ReadsTheRowsOfADumpOnce) {
  std::string sql = "INSERT INTO t VALUES (0, 'first')";
  for (int row = 1; row < 1000; ++row) sql += ",\n(" + std::to_string(row) + ", 'name " + std::to_string(row) + "')";
  RuleMemo memo;
  ASSERT_TRUE(parses_as_without(memo, sql, DialectId::mysql));
  EXPECT_GT(memo.repeated_tokens(), 5U * 990);
}

}  // namespace
}  // namespace sqldistill::sql
