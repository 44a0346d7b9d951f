#pragma once

#include <span>
#include <string>
#include <vector>

#include "replay/server.h"
#include "sql/lex/token.h"

namespace sqldistill::replay {

/// Reads a run of tokens. The tree keeps most options of DDL as bare words, in shapes that depend on the statement
/// around them, so the replay reads those from the tokens. What it does not find throws `Refusal`.
class Cursor {
 public:
  Cursor(const Server& server, std::string_view text, std::span<const sql::Token> tokens)
      : server_(&server), text_(text), tokens_(tokens) {}

  [[nodiscard]] bool is_done() const { return tokens_.empty(); }
  /// Empty past the end.
  [[nodiscard]] std::string_view peek(std::size_t ahead = 0) const;
  [[nodiscard]] bool sees_string() const { return !is_done() && tokens_[0].type == sql::TokenType::STRING; }
  /// Of the tokens that are left.
  [[nodiscard]] text::Span span() const;
  [[nodiscard]] std::string_view text() const { return span().in(text_); }

  /// The tokens that a later copy of it has taken.
  [[nodiscard]] Cursor before(const Cursor& later) const {
    return Cursor(*this).take_first(tokens_.size() - later.tokens_.size());
  }

  // `words` are keywords or signs with blanks between them, and match in any case.
  [[nodiscard]] bool sees(std::string_view words) const;
  [[nodiscard]] bool sees_any(std::initializer_list<std::string_view> choices) const;
  bool take(std::string_view words);
  /// Gives the first choice that it finds, or an empty text.
  std::string_view take_any(std::initializer_list<std::string_view> choices);
  void expect(std::string_view words);
  void expect_end() const;
  [[noreturn]] void refuse() const;

  std::string_view next();
  /// Takes a pair of parentheses, and gives what is inside.
  Cursor group();
  /// Takes the tokens up to the first of these outside brackets and CASE. It takes at least `least` of them.
  Cursor until(std::initializer_list<std::string_view> ends, std::size_t least = 0);
  /// Takes all that is left, cut at the commas outside brackets.
  std::vector<Cursor> split();

  std::string column_name() { return server_->column_name(next_name()); }
  /// With its qualifiers.
  std::string table_name();
  /// In the form that `Server::type_name` gives.
  std::string type();
  /// The value of an option: a word in lower case, a number with its sign, or the letters of a string.
  std::string value();
  /// Takes all that is left, in one spelling for its case, its quotes and the default schema.
  std::string words();

 private:
  std::string_view next_name();
  Cursor take_first(std::size_t count);
  [[nodiscard]] int nesting_step(std::size_t at) const;

  const Server* server_;
  std::string_view text_;
  std::span<const sql::Token> tokens_;
};

}  // namespace sqldistill::replay
