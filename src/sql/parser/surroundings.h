#pragma once

#include <optional>
#include <vector>

#include "sql/parser/gates.h"
#include "sql/parser/prediction_memo.h"
#include "sql/parser/tables.h"

namespace sqldistill::sql {

/// Runs the predicates of the generated parser.
class Predicates {
 public:
  struct Result {
    bool holds;
    bool depends_on_place;  ///< And not on the dialect alone.
  };

  virtual Result run(const Step& test, Position position) = 0;

 protected:
  ~Predicates() = default;
};

/// The tokens, open rules and predicates around a walk over the grammar. It can note what the walk asks of them.
class Surroundings {
 public:
  Surroundings(const TokenStream& tokens, const std::vector<Frame>& frames, Predicates& predicates)
      : tokens_(tokens), frames_(frames), predicates_(predicates) {}

  /// A walk may use its type, its fallback, whether it is plain, starts statements and has a partner.
  const Token& token(Position position) {
    if (is_noting_ && position > reached_.back()) note_tokens_up_to(position);
    return tokens_[position];
  }
  /// The same of the token after an opening bracket.
  const Token& first_inside(Position open);
  /// None for the outermost rule.
  std::optional<StepId> return_step(std::size_t depth) {
    if (is_noting_ && depth < outermost_noted_) note_frame(depth);
    return depth == 0 ? std::nullopt : std::optional(frames_[depth].return_step);
  }
  bool holds(StepId test, Position position);

  /// The token at `start` counts as asked for already.
  void start_noting(Position start);
  std::span<const Exchange> stop_noting();

  /// `position` is where the question's distance leads.
  std::uint32_t answer(Question question, Position position) {
    switch (question.subject) {
      case Question::Subject::token: return describe(position);
      case Question::Subject::first_inside: return describe(position + 1);
      case Question::Subject::test: return predicates_.run(tables::steps[question.step], position).holds ? 1 : 0;
      default: break;
    }
    const std::size_t depth = frames_.size() - 1 - question.step;
    return depth == 0 ? ~0U : frames_[depth].return_step;
  }

  [[nodiscard]] std::uint32_t describe(Position position) const {
    static_assert(token_type_count < 1U << 13U);
    const Token& token = tokens_[position];
    const bool has_partner = tokens_.partner(position) != TokenStream::no_partner;
    return static_cast<std::uint32_t>(token.type) << 16U | static_cast<std::uint32_t>(token.fallback) << 3U |
           (token.is(Word::statement_start) ? 4U : 0U) | (token.plain ? 2U : 0U) | (has_partner ? 1U : 0U);
  }

 private:
  void note_tokens_up_to(Position position);
  void note_frame(std::size_t depth);
  [[nodiscard]] std::uint8_t distance_of(Position position) const;
  [[nodiscard]] const Exchange* find(Question question) const;

  const TokenStream& tokens_;
  const std::vector<Frame>& frames_;
  Predicates& predicates_;
  bool is_noting_ = false;
  std::vector<Exchange> exchanges_;
  std::vector<Position> reached_;  ///< By distance.
  std::size_t outermost_noted_ = 0;
};

}  // namespace sqldistill::sql
