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
  /// Never `unknown`.
  using State = std::uint32_t;
  static constexpr State unknown = 0;

  struct Edge {
    std::uint64_t key = 0;
    State target = unknown;
    Question question{};
  };

  /// `start` names the kind of walk, and `first_answer` describes its first token.
  [[nodiscard]] const Edge& begin(std::uint32_t start, std::uint32_t first_answer) const {
    return edges_[place_of(key_of(start | start_bit, first_answer))];
  }
  [[nodiscard]] const Edge& follow(const Edge& edge, std::uint32_t answer) const {
    return edges_[place_of(key_of(edge.target, answer))];
  }

  void remember(std::uint32_t start, std::uint32_t first_answer, std::span<const Exchange> exchanges, StepId result);

 private:
  static constexpr std::uint32_t start_bit = 1U << 31U;

  static std::uint64_t key_of(std::uint32_t from, std::uint32_t answer) { return std::uint64_t{from} << 32U | answer; }

  [[nodiscard]] std::size_t place_of(std::uint64_t key) const {
    std::size_t place = key * std::uint64_t{0x9E3779B97F4A7C15U} >> shift_;
    while (edges_[place].key != key && edges_[place].target != unknown) place = (place + 1) & (edges_.size() - 1);
    return place;
  }

  State add(std::uint64_t key, Question question);

  unsigned shift_ = 64 - 9;
  std::vector<Edge> edges_ = std::vector<Edge>(std::size_t{1} << (64 - shift_));
  State last_state_ = unknown;
};

}  // namespace sqldistill::sql
