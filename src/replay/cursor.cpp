#include "replay/cursor.h"

#include <algorithm>

#include "replay/syntax.h"
#include "text/ascii.h"

namespace sqldistill::replay {

std::string_view Cursor::peek(std::size_t ahead) const {
  return ahead < tokens_.size() ? tokens_[ahead].span.in(text_) : "";
}

text::Span Cursor::span() const {
  return is_done() ? text::Span{} : text::Span{tokens_.front().span.begin, tokens_.back().span.end};
}

bool Cursor::sees(std::string_view words) const { return Cursor(*this).take(words); }

bool Cursor::sees_any(std::initializer_list<std::string_view> choices) const {
  return !Cursor(*this).take_any(choices).empty();
}

bool Cursor::take(std::string_view words) {
  std::size_t count = 0;
  for (; !words.empty(); ++count) {
    const std::string_view word = words.substr(0, words.find(' '));
    if (!text::equals_ignoring_case(peek(count), word)) return false;
    words.remove_prefix(std::min(word.size() + 1, words.size()));
  }
  take_first(count);
  return true;
}

std::string_view Cursor::take_any(std::initializer_list<std::string_view> choices) {
  for (const std::string_view words : choices) {
    if (take(words)) return words;
  }
  return "";
}

void Cursor::expect(std::string_view words) {
  if (!take(words)) refuse();
}

void Cursor::expect_end() const {
  if (!is_done()) refuse();
}

void Cursor::refuse() const {
  constexpr std::size_t longest = 40;
  throw Refusal(is_done() ? "it ends too early"
                          : (peek().size() > longest ? "a part" : std::string(peek())) + " is not understood there");
}

Cursor Cursor::take_first(std::size_t count) {
  const Cursor first(*server_, text_, tokens_.first(count));
  tokens_ = tokens_.subspan(count);
  return first;
}

std::string_view Cursor::next() {
  if (is_done()) refuse();
  return take_first(1).peek();
}

std::string_view Cursor::next_name() {
  if (is_done() || (!tokens_[0].is_word() && !tokens_[0].is_name() && !sees_string())) refuse();
  return next();
}

int Cursor::nesting_step(std::size_t at) const {
  const std::string_view token = peek(at);
  return token == "(" || token == "[" ? 1 : token == ")" || token == "]" ? -1 : 0;
}

Cursor Cursor::group() {
  expect("(");
  const Cursor inside = until({")"});
  expect(")");
  return inside;
}

Cursor Cursor::until(std::initializer_list<std::string_view> ends, std::size_t least) {
  std::size_t count = 0;
  for (int depth = 0, cases = 0; count < tokens_.size(); ++count) {
    if (depth == 0 && cases == 0 && count >= least && Cursor(*server_, text_, tokens_.subspan(count)).sees_any(ends))
      break;
    depth += nesting_step(count);
    if (depth == 0 && tokens_[count].type == sql::TokenType::CASE) ++cases;
    if (depth == 0 && cases > 0 && tokens_[count].type == sql::TokenType::END) --cases;
  }
  return take_first(count);
}

std::vector<Cursor> Cursor::split() {
  std::vector<Cursor> parts;
  for (; !is_done(); take(",")) parts.push_back(until({","}));
  return parts;
}

std::string Cursor::table_name() {
  std::string name = server_->table_name(next_name());
  while (take(".")) name += '.' + server_->table_name(next_name());
  return name;
}

std::string Cursor::type() {
  const bool is_builtin = !is_done() && tokens_[0].is_word() && peek(1) != ".";
  std::string type = is_builtin ? text::to_lower(next()) : table_name();
  while (true) {
    const std::string_view word = take_any({"varying", "precision", "unsigned", "signed", "zerofill", "with time zone",
                                            "without time zone", "with local time zone", "array"});
    const bool is_field =
        type.starts_with("interval") && sees_any({"year", "month", "day", "hour", "minute", "second", "to"});
    if (!word.empty() || is_field) {
      type.append(" ").append(word.empty() ? text::to_lower(next()) : word);
    } else if (sees("(")) {
      std::string arguments;
      for (Cursor argument : group().split()) arguments += (arguments.empty() ? "" : ",") + argument.words();
      type += '(' + arguments + ')';
    } else if (take("[")) {
      until({"]"});
      expect("]");
      type += "[]";
    } else {
      return server_->type_name(type);
    }
  }
}

std::string Cursor::value() {
  if (sees_string()) return letters_of(next());
  const std::string sign(take_any({"-"}));
  take("+");
  const std::string_view token = next();
  return sign + (letters_of(token) == token ? text::to_lower(token) : letters_of(token));
}

std::string Cursor::words() {
  std::string all;
  while (!is_done()) {
    if (server_->is_postgres() && !take_any({"public .", "pg_catalog ."}).empty()) continue;
    const sql::Token& token = tokens_[0];
    const std::string_view word = next();
    all += all.empty() ? "" : " ";
    all += token.type == sql::TokenType::QUOTED_IDENT     ? server_->table_name(word)
           : token.is_word() && !server_->keeps_name_case ? text::to_lower(word)
                                                          : std::string(word);
  }
  return all;
}

}  // namespace sqldistill::replay
