#include "sql/parser/prediction_memo.h"

#include <utility>

namespace sqldistill::sql {
namespace {

/// It takes a few megabytes then, and starts anew. Thousands of real files together stay below it.
constexpr std::size_t most_states = 250'000;

}  // namespace

void PredictionMemo::remember(std::uint32_t start, std::uint32_t first_answer, std::span<const Exchange> exchanges,
                              StepId result) {
  if (states_.size() > most_states) *this = {};
  Fork fork{start | start_bit, first_answer};
  for (State state = begin(start, first_answer); state != unknown; exchanges = exchanges.subspan(1)) {
    if (exchanges.empty() || question(state) != exchanges.front().question) return;
    fork = {state, exchanges.front().answer};
    state = follow(state, fork.answer);
  }
  add_branch({fork, static_cast<State>(states_.size())});
  states_.insert(states_.end(), exchanges.begin(), exchanges.end());
  states_.push_back({{.step = result}, 0});
}

void PredictionMemo::add_branch(Branch branch) {
  if (2 * ++branch_count_ > branches_.size()) {
    --shift_;
    for (const Branch& old : std::exchange(branches_, std::vector<Branch>(2 * branches_.size()))) {
      if (old.target != unknown) branches_[place_of(old.fork)] = old;
    }
  }
  branches_[place_of(branch.fork)] = branch;
}

}  // namespace sqldistill::sql
