#pragma once

#include <algorithm>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "sql/lex/token.h"

namespace sqldistill::sql {

/// A position in a `TokenStream`.
using Position = std::uint32_t;

/// The tokens that one run of the parser reads: no block tags, and one branch of each template choice.
class TokenStream {
 public:
  static constexpr Position no_partner = std::numeric_limits<Position>::max();

  /// The first and the last position that were looked at. One before the start counts as past the end.
  struct Seen {
    Position low = std::numeric_limits<Position>::max();
    Position high = 0;
  };

  /// Pairs the brackets, and marks the parentheses that hold a query. Throws `LimitExceeded` past the nesting limit.
  TokenStream(Lexed& lexed, std::vector<TokenIndex> indices, const Dialect& dialect);

  /// The position of END_OF_INPUT.
  [[nodiscard]] Position end() const { return static_cast<Position>(indices_.size() - 1); }
  /// Positions outside the stream give END_OF_INPUT, so a caller may look before the first token or past the last.
  [[nodiscard]] const Token& operator[](Position position) const { return lexed_.tokens[index(position)]; }
  [[nodiscard]] TokenIndex index(Position position) const {
    note_seen({position, position});
    return indices_[position < end() ? position : end()];
  }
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

  // For the `RuleMemo`:
  void note_seen(Seen seen) const { seen_ = {std::min(seen_.low, seen.low), std::max(seen_.high, seen.high)}; }
  /// What was looked at since the last call.
  Seen take_seen() const { return std::exchange(seen_, {}); }
  /// Up to so many tokens of the text from this one on, those that the stream leaves out too. They do not count as
  /// seen.
  [[nodiscard]] std::span<const Token> unseen(Position position, Position count) const {
    const std::span<const Token> rest = std::span(lexed_.tokens).subspan(indices_[std::min(position, end())]);
    return rest.first(std::min<std::size_t>(count, rest.size()));
  }
  /// Whether the positions from `low` to before `high` are in the stream, and it leaves out no token among them.
  [[nodiscard]] bool is_unbroken(Position low, Position high) const {
    return high <= end() && indices_[high - 1] - indices_[low] == high - 1 - low;
  }

 private:
  void pair_brackets();
  [[nodiscard]] bool holds_query(Position open) const;

  Lexed& lexed_;
  const Dialect& dialect_;
  std::vector<TokenIndex> indices_;
  std::vector<Position> partners_;
  mutable Seen seen_;
};

}  // namespace sqldistill::sql
