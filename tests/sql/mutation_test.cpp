// Changes and drops each token of each sample in turn. The tree must show it, unless a noise rule says otherwise.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>

#include "sql/cases.h"
#include "sql/lex/lexer.h"
#include "sql/parse.h"
#include "support/files.h"
#include "support/random.h"
#include "text/ascii.h"

namespace sqldistill::sql {
namespace {

using enum TokenType;
using text::is_one_of;

/// A token to change, with its neighbours.
struct Site {
  text::Span span;
  std::string_view before;
  std::string_view spelling;
  std::string_view after;
};

/// The rule that lets this token be left out, as docs/sql.md names it; empty if none does.
std::string_view noise_rule(const Site& site, const Dialect& dialect) {
  const auto is = [&](std::string_view word) { return is_one_of(site.spelling, {word}); };
  if (is(";")) return "semicolon";
  if (is("GO") && (is_one_of(site.before, {"GO"}) || is_one_of(site.after, {"GO"}))) return "empty batch";
  if (is("AS") && !is_one_of(site.after, {"(", "SELECT", "WITH"})) return "AS before an alias";
  if (is_one_of(site.spelling, {"INNER", "OUTER"}) && is_one_of(site.after, {"JOIN"})) return "INNER and OUTER";
  if (is("AS") && site.after == "(" && dialect.has(Feature::cte_without_as)) return "AS in a CTE";
  if (is("ASC")) return "ASC";
  if (is("ALL") && is_one_of(site.before, {"SELECT", "("})) return "ALL";
  if (is("DISTINCT") && is_one_of(site.before, {"UNION", "INTERSECT", "EXCEPT", "MINUS"})) return "DISTINCT";
  if (is(",") && is_one_of(site.after, {"FROM"})) return "trailing comma";
  if (is("COLUMN") && is_one_of(site.before, {"ADD", "DROP"})) return "COLUMN";
  if (is("INTO") && is_one_of(site.before, {"INSERT", "REPLACE", "IGNORE", "DELAYED", ")"})) return "INTO";
  if (is("FROM") && is_one_of(site.before, {"DELETE", ")"})) return "FROM";
  if (is("PRECISION") && is_one_of(site.before, {"DOUBLE"})) return "type synonym";
  return "";
}

/// The words and symbols between a tag's braces.
void add_sites_in_tag(std::string_view tag, text::Offset offset, std::vector<Site>& sites) {
  for (text::Offset begin = 2, end = 0; begin + 2 < tag.size(); begin = end) {
    end = begin + 1;
    while (end < tag.size() && text::is_word_part(tag[begin]) && text::is_word_part(tag[end])) ++end;
    if (text::is_space(tag[begin])) continue;
    sites.push_back({{offset + begin, offset + end}, "", tag.substr(begin, end - begin), ""});
  }
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the samples' bodies nest.
void add_sites(std::string_view sql, text::Offset offset, const Dialect& dialect, std::vector<Site>& sites) {
  const Lexed lexed = lex(sql, dialect, {.is_embedded = offset > 0});
  for (TokenIndex index = 0; index + 1 < lexed.tokens.size(); ++index) {
    const Token& token = lexed.tokens[index];
    const std::string_view spelling = lexed.text(token);
    if (spelling.empty()) continue;
    const text::Offset begin = offset + token.span.begin;
    sites.push_back(
        {{begin, offset + token.span.end}, index > 0 ? lexed.text(index - 1) : "", spelling, lexed.text(index + 1)});
    if (token.type == STRING && spelling.starts_with('$')) {
      const auto quote = static_cast<text::Offset>(spelling.find('$', 1) + 1);
      add_sites(spelling.substr(quote, spelling.size() - quote - quote), begin + quote, dialect, sites);
    } else if ((token.type == TEMPLATE || token.type == TEMPLATE_TAG) && spelling.starts_with('{')) {
      add_sites_in_tag(spelling, begin, sites);
    }
  }
}

/// Runs of whole statements and template blocks, so that a change costs the parse of a few lines.
std::vector<std::string> cut_into_pieces(const std::string& sql, DialectId dialect) {
  const tree::Tree tree = parse(sql, {dialect}).tree;
  std::vector<std::string> pieces;
  std::size_t begin = 0;
  for (const tree::NodeId statement : tree.children(tree::root)) {
    const std::size_t end = std::min(sql.find('\n', tree.span(statement).end), sql.size());
    if (end <= begin || (sql[end - 1] != ';' && sql.compare(end - 2, 2, "GO") != 0)) continue;
    const auto holds_end = [&](tree::NodeId other) {
      return tree.span(other).begin < end && end < tree.span(other).end;
    };
    if (std::ranges::any_of(tree.children(tree::root), holds_end)) continue;
    pieces.push_back(sql.substr(begin, end - begin));
    begin = end;
  }
  pieces.push_back(sql.substr(begin));
  return pieces;
}

std::string_view another_token(std::string_view spelling, support::Random& random) {
  static constexpr auto words = std::to_array<std::string_view>({"zq9x", "7", "'zq9x'", "NULL", "NOT", "DESC", "LEFT"});
  static constexpr auto symbols = std::to_array<std::string_view>({"+", "-", "*", "<", ">=", "||", ",", ".", "(", ")"});
  std::string_view other = spelling;
  while (text::equals_ignoring_case(other, spelling)) {
    other = text::is_word_part(spelling[0]) || random.one_in(4) ? random.pick(words) : random.pick(symbols);
  }
  return other;
}

class Mutation : public testing::TestWithParam<const char*> {};

TEST_P(Mutation, NoTokenChangesUnnoticed) {
  const std::string name = GetParam();
  const DialectId dialect = dialect_of_sample(name);
  support::Random random(1);
  std::size_t tried = 0;
  for (const std::string& sql :
       cut_into_pieces(support::read_test_file(TESTS_DIR "/sql/samples/" + name + ".sql").content, dialect)) {
    const tree::Tree original = parse(sql, {dialect}).tree;
    std::vector<Site> sites;
    add_sites(sql, 0, Dialect(dialect), sites);
    for (const Site& site : sites) {
      const auto is_noticed = [&](std::string_view replacement) {
        const std::string changed = std::string(sql).replace(site.span.begin, site.spelling.size(), replacement);
        return !tree::same_tree(original, parse(changed, {dialect}).tree);
      };
      const std::string_view other = another_token(site.spelling, random);
      EXPECT_TRUE(is_noticed(other)) << site.before << " [" << site.spelling << " to " << other << "] " << site.after;
      EXPECT_TRUE(is_noticed(" ") || !noise_rule(site, Dialect(dialect)).empty())
          << site.before << " [" << site.spelling << " dropped] " << site.after;
    }
    tried += sites.size();
  }
  EXPECT_GT(tried, 200U);
}

INSTANTIATE_TEST_SUITE_P(Samples, Mutation,
                         testing::Values("generic", "postgres", "mysql", "sqlite", "tsql", "bigquery", "snowflake",
                                         "redshift", "duckdb", "spark", "trino", "oracle", "clickhouse", "templates"),
                         [](const auto& sample) { return std::string(sample.param); });

}  // namespace
}  // namespace sqldistill::sql
