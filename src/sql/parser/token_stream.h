#pragma once

#include <limits>
#include <vector>

#include "sql/lex/token.h"

namespace sqldistill::sql {

/// A position in a `TokenStream`.
using Position = std::uint32_t;

/// The tokens that one run of the parser reads: no block tags, and one branch of each template choice.
class TokenStream {
 public:
  static constexpr Position no_partner = std::numeric_limits<Position>::max();

  /// Pairs the brackets, and marks the parentheses that hold a query. Throws `LimitExceeded` past the nesting limit.
  TokenStream(Lexed& lexed, std::vector<TokenIndex> indices, const Dialect& dialect);

  /// The position of END_OF_INPUT.
  [[nodiscard]] Position end() const { return static_cast<Position>(indices_.size() - 1); }
  /// Positions outside the stream give END_OF_INPUT, so a caller may look before the first token or past the last.
  [[nodiscard]] const Token& operator[](Position position) const { return lexed_.tokens[index(position)]; }
  [[nodiscard]] TokenIndex index(Position position) const { return indices_[position < end() ? position : end()]; }
  [[nodiscard]] TokenType type(Position position) const { return (*this)[position].type; }
  [[nodiscard]] std::string_view text(Position position) const { return lexed_.text(index(position)); }
  /// For an opening bracket, the one that closes it.
  [[nodiscard]] Position partner(Position position) const {
    return position < end() ? partners_[position] : no_partner;
  }
  /// The position after the token, or after the whole group that it opens.
  [[nodiscard]] Position after(Position position) const {
    return (partner(position) == no_partner ? position : partners_[position]) + 1;
  }
  /// Whether a tag or a directive stands right before the token.
  [[nodiscard]] bool follows_tag(Position position) const {
    return index(position) > 0 && lexed_.tokens[index(position) - 1].is_opaque();
  }
  [[nodiscard]] bool starts_query(Position position) const;
  [[nodiscard]] const Lexed& lexed() const { return lexed_; }

 private:
  void pair_brackets();
  [[nodiscard]] bool holds_query(Position open) const;

  Lexed& lexed_;
  const Dialect& dialect_;
  std::vector<TokenIndex> indices_;
  std::vector<Position> partners_;
};

}  // namespace sqldistill::sql
