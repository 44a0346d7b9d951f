#include "sql/parser/surroundings.h"

#include <algorithm>

namespace sqldistill::sql {

const Token& Surroundings::first_inside(Position open) {
  if (is_noting_) {
    const Question question{Question::Subject::first_inside, distance_of(open)};
    if (find(question) == nullptr) exchanges_.push_back({question, answer(question, open)});
  }
  return tokens_[open + 1];
}

bool Surroundings::holds(StepId test, Position position) {
  if (!is_noting_) return predicates_.run(tables::steps[test], position).holds;
  const Question question{Question::Subject::test, distance_of(position), test};
  if (const Exchange* asked = find(question)) return asked->answer != 0;
  const Predicates::Result result = predicates_.run(tables::steps[test], position);
  if (result.depends_on_place) exchanges_.push_back({question, result.holds ? 1U : 0U});
  return result.holds;
}

void Surroundings::start_noting(Position start) {
  is_noting_ = true;
  exchanges_.clear();
  reached_.assign(1, start);
  outermost_noted_ = frames_.size();
}

std::span<const Exchange> Surroundings::stop_noting() {
  is_noting_ = false;
  return exchanges_;
}

void Surroundings::note_tokens_up_to(Position position) {
  while (reached_.back() < position) {
    const Position next = tokens_.after(reached_.back());
    exchanges_.push_back({{Question::Subject::token, static_cast<std::uint8_t>(reached_.size())}, describe(next)});
    reached_.push_back(next);
  }
}

/// Walks leave the rules from the inside out, so all frames within this one have been noted or do not count.
void Surroundings::note_frame(std::size_t depth) {
  const Question question{Question::Subject::frame, 0, static_cast<StepId>(frames_.size() - 1 - depth)};
  exchanges_.push_back({question, answer(question, 0)});
  outermost_noted_ = depth;
}

std::uint8_t Surroundings::distance_of(Position position) const {
  return static_cast<std::uint8_t>(std::ranges::find(reached_, position) - reached_.begin());
}

const Exchange* Surroundings::find(Question question) const {
  const auto found = std::ranges::find(exchanges_, question, &Exchange::question);
  return found == exchanges_.end() ? nullptr : &*found;
}

}  // namespace sqldistill::sql
