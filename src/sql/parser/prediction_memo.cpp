#include "sql/parser/prediction_memo.h"

#include <utility>

namespace sqldistill::sql {
namespace {

/// It takes 8 MB then, and starts anew. Thousands of real files together stay below it.
constexpr PredictionMemo::State most_states = 250'000;

}  // namespace

void PredictionMemo::remember(std::uint32_t start, std::uint32_t first_answer, std::span<const Exchange> exchanges,
                              StepId result) {
  if (last_state_ > most_states) *this = {};
  std::uint64_t key = key_of(start | start_bit, first_answer);
  for (const Exchange& exchange : exchanges) key = key_of(add(key, exchange.question), exchange.answer);
  add(key, {.step = result});
}

PredictionMemo::State PredictionMemo::add(std::uint64_t key, Question question) {
  if (std::size_t{2} * last_state_ >= edges_.size()) {
    --shift_;
    for (const Edge& edge : std::exchange(edges_, std::vector<Edge>(2 * edges_.size()))) {
      if (edge.target != unknown) edges_[place_of(edge.key)] = edge;
    }
  }
  Edge& edge = edges_[place_of(key)];
  if (edge.target == unknown) edge = {key, ++last_state_, question};
  return edge.target;
}

}  // namespace sqldistill::sql
