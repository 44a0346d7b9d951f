#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "sql/parser/step.h"

namespace sqldistill::sql {

/// One thing that a walk over the grammar's tables can ask about its place. It depends on nothing else.
struct Question {
  enum class Subject : std::uint8_t {
    token,         ///< The one that lies `distance` on, where a bracketed group counts as one.
    first_inside,  ///< The token after that one's bracket.
    frame,         ///< Where the rule returns to that lies `step` frames out.
    test,          ///< The predicate of `step`, at the token that lies `distance` on.
    nothing,       ///< The walk is over, and `step` is its result.
  };

  Subject subject = Subject::nothing;
  std::uint8_t distance = 0;
  StepId step = 0;

  friend bool operator==(Question, Question) = default;
};

struct Exchange {
  Question question;
  std::uint32_t answer;
};

/// A tree of the questions that earlier walks asked, branching by their answers. A walk that gets the same answers has
/// the same result, so following the tree can stand in for it, and asks each question only once.
class PredictionMemo {
 public:
  using State = std::uint32_t;
  static constexpr State unknown = 0;

  /// `start` names the kind of walk, and `first_answer` describes its first token.
  [[nodiscard]] State begin(std::uint32_t start, std::uint32_t first_answer) const {
    return branches_[place_of({start | start_bit, first_answer})].target;
  }
  [[nodiscard]] Question question(State state) const { return states_[state].question; }
  /// The walk that made a state left its next one right behind it, so most steps need no search.
  [[nodiscard]] State follow(State state, std::uint32_t answer) const {
    return states_[state].answer == answer ? state + 1 : branches_[place_of({state, answer})].target;
  }

  void remember(std::uint32_t start, std::uint32_t first_answer, std::span<const Exchange> exchanges, StepId result);

 private:
  static constexpr std::uint32_t start_bit = 1U << 31U;

  struct Fork {
    std::uint32_t from = 0;  ///< A state, or the kind of walk with `start_bit`.
    std::uint32_t answer = 0;

    friend bool operator==(Fork, Fork) = default;
  };
  struct Branch {
    Fork fork;
    State target = unknown;
  };

  [[nodiscard]] std::size_t place_of(Fork fork) const {
    std::size_t place = (std::uint64_t{fork.from} << 32U | fork.answer) * std::uint64_t{0x9E3779B97F4A7C15U} >> shift_;
    while (branches_[place].fork != fork && branches_[place].target != unknown) {
      place = (place + 1) & (branches_.size() - 1);
    }
    return place;
  }

  void add_branch(Branch branch);

  std::vector<Exchange> states_ = std::vector<Exchange>(1);
  unsigned shift_ = 64 - 10;
  std::vector<Branch> branches_ = std::vector<Branch>(std::size_t{1} << (64 - shift_));
  std::size_t branch_count_ = 0;
};

}  // namespace sqldistill::sql
