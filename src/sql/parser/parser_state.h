#pragma once

#include <optional>
#include <vector>

#include "sql/build/reducer.h"
#include "sql/parser/lookahead.h"
#include "sql/parser/rule_memo.h"

namespace sqldistill::sql {

/// What a run of the parser is to read, and what it does with it.
struct ParseJob {
  const TokenStream& tokens;
  const Dialect& dialect;
  Reducer& reducer;
  Rule start = Rule::whole_script;
  bool is_embedded = false;
  RuleMemo* memo = nullptr;
};

/// Runs the generated parser. Returns whether it reached the end; a script always does.
/// Throws `LimitExceeded`.
bool run_parser(const ParseJob& job);

/// Answers the generated parser's calls: which alternative, take this token, a rule begins, a rule ends.
///
/// An error throws nothing. The state is marked as failed, takes no more tokens, and steers the parser out of its
/// rules by the shortest way, until one ends at which the damage can be set aside.
class ParserState {
 public:
  ParserState(const ParseJob& job, Predicates& predicates);

  void set_step(StepId step) { step_ = step; }
  /// False if the memo stood in for the rule, which is then over.
  bool enter(Rule rule);
  void leave();
  /// The alternative to take, counted from 1.
  unsigned predict(unsigned decision);
  /// The type as which the current step would take the next token.
  [[nodiscard]] TokenType next_type() const;
  void take();
  /// For a predicate that the parser itself runs into. It always lets the parser go on.
  bool require(bool holds);

  [[nodiscard]] Place place(Position position) const {
    return {job_.tokens, job_.dialect, frames_, position, job_.is_embedded};
  }
  [[nodiscard]] Position position() const { return position_; }
  [[nodiscard]] bool has_failed() const { return failure_.has_value(); }

 private:
  struct Failure {
    Position position;
    std::optional<StepId> step;  ///< None where the rule ended too early.
    Rule rule;
    std::size_t depth;  ///< How many of the open rules began before it. Only they can recover.
  };

  /// An open rule that the memo covers.
  struct Watch {
    std::size_t depth;
    RuleMemo::Keys keys;
    TokenStream::Seen seen_before;
    DraftId drafts_begin;
    std::size_t failures_before;
  };

  void fail(std::optional<StepId> step);
  [[nodiscard]] Position statement_start_for(Rule rule) const;
  void pass_over_tags(StepId step);
  [[nodiscard]] bool reads_statement_here(const Step& decision) const;
  void reduce(const Frame& frame);

  // repeats.cpp
  bool repeat_or_watch();
  void end_watch();

  // recovery.cpp
  [[nodiscard]] static bool can_recover_at(Rule rule);
  bool recover(const Frame& frame);
  bool can_resume_at(const Frame& frame, Position position, bool ends_part);
  std::optional<Position> find_resumption(const Frame& frame);
  [[nodiscard]] bool is_boundary(Position position) const;

  const ParseJob& job_;
  std::vector<Frame> frames_;
  Lookahead lookahead_;
  StepId step_ = 0;
  Position position_ = 0;
  Position taken_end_ = 0;  ///< After the last token taken. Tags passed over may lie between it and `position_`.
  Position last_statement_start_ = 0;
  std::optional<Failure> failure_;
  std::size_t failures_ = 0;
  std::vector<Watch> watches_;
  std::size_t searched_ = 0;  ///< How many tokens were passed in search of places to resume at.
};

}  // namespace sqldistill::sql
