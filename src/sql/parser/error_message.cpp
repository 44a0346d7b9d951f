#include "sql/parser/error_message.h"

#include <algorithm>
#include <vector>

#include "sql/parser/tables.h"
#include "text/utf8.h"

namespace sqldistill::sql {

using enum TokenType;

namespace {

std::string nth_word(std::string_view list, unsigned index) {
  for (; index > 0; --index) list.remove_prefix(list.find(' ') + 1);
  return std::string(list.substr(0, list.find(' ')));
}

std::string rule_in_words(Rule rule) {
  switch (rule) {
    case Rule::top_statement:
    case Rule::block_statement:
    case Rule::terminator: return "statement";
    case Rule::operand: return "expression";
    case Rule::table_element: return "column definition";
    case Rule::cte: return "CTE";
    default: break;
  }
  std::string words = nth_word(rule_names, static_cast<unsigned>(rule));
  std::ranges::replace(words, '_', ' ');
  return words;
}

std::string token_in_words(TokenType type) {
  switch (type) {
    case END_OF_INPUT: return "the end of the text";
    case STRING: return "a string";
    case NUMBER: return "a number";
    case VARIABLE: return "a variable";
    case OPERATOR: return "an operator";
    case OPEN:
    case OPEN_QUERY: return "\"(\"";
    case CLOSE: return "\")\"";
    case OPEN_BRACKET: return "\"[\"";
    case CLOSE_BRACKET: return "\"]\"";
    case CLOSE_BRACE: return "\"}\"";
    case CLOSE_ANGLE: return "\">\"";
    case COMMA: return "\",\"";
    case SEMICOLON: return "\";\"";
    case DOT: return "\".\"";
    case COLON: return "\":\"";
    case EQUALS: return "\"=\"";
    case ASSIGN: return "\":=\"";
    default: return type > INVALID ? nth_word(token_names, static_cast<unsigned>(type)) : "";
  }
}

std::string expectation(const Step& step) {
  const TokenSet& set = tables::token_sets[step.first];
  const auto rule = static_cast<Rule>(step.rule);
  if (rule == Rule::table_source || rule == Rule::table) return "a table";
  if (set.has(CREATE) && set.has(SELECT)) return "a statement";
  if (set.has(CASE) && set.has(NUMBER)) return "an expression";
  if (set.has(SELECT)) return "a query";
  if (rule == Rule::type || rule == Rule::type_name) return "a type";

  constexpr std::size_t most_listed = 3;
  std::vector<std::string> choices;
  if (set.has(IDENT)) choices.emplace_back("a name");
  for (unsigned type = 0; type < token_type_count && choices.size() <= most_listed; ++type) {
    if (!set.has(static_cast<TokenType>(type))) continue;
    std::string words = token_in_words(static_cast<TokenType>(type));
    if (!words.empty() && std::ranges::find(choices, words) == choices.end()) choices.push_back(std::move(words));
  }
  if (choices.size() > most_listed && set.has(IDENT)) return choices[0];
  if (choices.empty() || choices.size() > most_listed) return "more of the " + rule_in_words(rule);
  std::string listed = choices[0];
  for (std::size_t at = 1; at < choices.size(); ++at) listed += (at + 1 < choices.size() ? ", " : " or ") + choices[at];
  return listed;
}

std::string found_in_words(const TokenStream& tokens, Position position) {
  if (tokens.type(position) == END_OF_INPUT) return token_in_words(END_OF_INPUT);
  constexpr std::size_t longest = 30;
  const std::string_view whole = tokens.text(position);
  const std::size_t size = text::character_start(whole, std::min(whole.find_first_of("\r\n"), longest));
  return '"' + std::string(whole.substr(0, size)) + (size < whole.size() ? "...\"" : "\"");
}

}  // namespace

std::string error_message(const TokenStream& tokens, Position position, std::optional<StepId> step, Rule rule) {
  const std::string_view spelling = tokens.text(position);
  if (tokens.type(position) == INVALID && (spelling.size() > 1 || spelling.find_first_of("'\"`") == 0)) {
    return spelling.starts_with("/*") ? "this comment is never closed" : "this quote is never closed";
  }
  const std::string expected = step ? expectation(tables::steps[*step]) : "the end of the " + rule_in_words(rule);
  return "expected " + expected + ", found " + found_in_words(tokens, position);
}

}  // namespace sqldistill::sql
