#pragma once

#include <vector>

#include "sql/parser/gates.h"
#include "sql/parser/surroundings.h"
#include "sql/parser/tables.h"

namespace sqldistill::sql {

/// How specifically a set takes a token. Earlier is better.
enum class Reading : std::uint8_t { exact, fallback, any_token, none };

inline Reading reading_of(const Token& token, const TokenSet& set) {
  if (set.has(token.type)) return Reading::exact;
  if (set.has(token.fallback)) return Reading::fallback;
  return token.plain && set.has(TokenType::ANY_TOKEN) ? Reading::any_token : Reading::none;
}

/// Chooses between the grammar's alternatives by walking its tables over the next few tokens.
///
/// It stands in for ANTLR's adaptive prediction, which builds its tables anew in every run of the program, and which
/// cannot read one token in two ways.
class Lookahead {
 public:
  /// How many tokens are read to choose. A bracketed group counts as one.
  static constexpr unsigned horizon = 8;
  static constexpr unsigned no_alternative = 0xFFFF;

  Lookahead(const TokenStream& tokens, const std::vector<Frame>& frames, Predicates& predicates, DialectId dialect);

  /// The alternative of a `choose` step to take, counted from 0.
  unsigned choose(StepId decision, Position position);

  /// Whether the token can follow the innermost rule.
  bool fits_after_rule(Position position);

  /// How many of the next `wanted` tokens can be read from `step` on, with the first `depth` frames still open.
  unsigned reach(StepId step, std::size_t depth, Position position, unsigned wanted);

  /// Whether the template tag at `position` is better read as a token than passed over.
  bool uses_tag(StepId step, Position position);

 private:
  /// A rule entered during the walk.
  struct Call {
    StepId return_step;
    const Call* outer;
  };

  struct Candidate {
    unsigned alternative;
    Reading reading;
  };

  enum class Purpose : std::uint8_t { choose, fit };

  /// The result of that walk, from the memo if it can be.
  unsigned recall(Purpose purpose, StepId step, Position position);
  unsigned work_out(Purpose purpose, StepId step, Position position);
  unsigned choose_anew(const Step& decision, Position position);
  bool fails_at_once(StepId id, Position position);
  Reading reading_after_rule(const Token& token);
  unsigned choose_among(const Step& decision, std::span<Candidate> candidates, Position position);
  unsigned walk(StepId id, const Call* calls, std::size_t depth, Position position, unsigned wanted);
  unsigned walk_best(const Step& step, const Call* calls, std::size_t depth, Position position, unsigned wanted);
  unsigned walk_past(const Step& take, const Call* calls, std::size_t depth, Position position, unsigned wanted);

  /// A walk learns about its place only through this.
  Surroundings surroundings_;
  const TokenStream& tokens_;
  const std::vector<Frame>& frames_;
  DialectId dialect_;
  PredictionMemo& memo_;
  int steps_left_ = 0;
};

}  // namespace sqldistill::sql
