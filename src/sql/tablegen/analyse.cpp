#include <algorithm>
#include <stdexcept>
#include <utility>

#include "sql/tablegen/machine.h"
#include "tree/kind.h"

namespace sqldistill::sql::tablegen {
namespace {

/// Returns whether anything was added.
bool add_first_and_ending(const Machine& machine, State& state) {
  const std::size_t size_before = state.first.size();
  const Ending ending_before = state.ending;
  const auto add = [&](unsigned from) {
    const State& source = machine.states[from];
    if (&source != &state) state.first.insert(source.first.begin(), source.first.end());
    return source.ending;
  };
  switch (state.action) {
    case StepAction::take: break;
    case StepAction::finish: state.ending = Ending::freely; break;
    case StepAction::test: state.ending = std::min(add(state.next[0]), Ending::if_tests_hold); break;
    case StepAction::choose:
      for (const unsigned next : state.next) state.ending = std::max(state.ending, add(next));
      break;
    case StepAction::call:
      if (const Ending callee = add(state.other); callee != Ending::never) {
        state.ending = std::min(callee, add(state.next[0]));
      }
      break;
  }
  return state.first.size() != size_before || state.ending != ending_before;
}

void find_first_sets(Machine& machine) {
  for (bool changed = true; changed;) {
    changed = false;
    for (auto state = machine.states.rbegin(); state != machine.states.rend(); ++state) {
      changed |= add_first_and_ending(machine, *state);
    }
  }
}

void find_shortest_ways_out(Machine& machine) {
  constexpr unsigned unknown = 1U << 24U;
  std::vector<unsigned> cost(machine.states.size(), unknown);
  for (bool changed = true; changed;) {
    changed = false;
    for (std::size_t id = machine.states.size(); id-- > 0;) {
      State& state = machine.states[id];
      unsigned found = 0;
      if (state.action != StepAction::finish) {
        const auto best = std::ranges::min_element(state.next, {}, [&](unsigned next) { return cost[next]; });
        found = 1 + cost[*best] + (state.action == StepAction::call ? cost[state.other] : 0);
        if (state.action == StepAction::choose) state.detail = static_cast<unsigned>(best - state.next.begin());
      }
      changed |= found < cost[id];
      cost[id] = std::min(cost[id], found);
    }
  }
}

/// +1 for a state that takes an opening bracket, -1 for a closing one.
int bracket_effect(const Machine& machine, const State& state) {
  if (state.action != StepAction::take) return 0;
  const std::string& token = machine.tokens[*state.first.begin()];
  if (token.ends_with('_')) return 0;
  return static_cast<int>(token.starts_with("OPEN")) - static_cast<int>(token.starts_with("CLOSE"));
}

unsigned state_after_partner(const Machine& machine, const State& opening) {
  std::set<std::pair<unsigned, int>> seen;
  std::set<unsigned> found;
  std::vector<std::pair<unsigned, int>> pending{{opening.next[0], 1}};
  while (!pending.empty()) {
    const auto [id, depth] = pending.back();
    pending.pop_back();
    if (depth == 0) {
      found.insert(id);
    } else if (seen.emplace(id, depth).second) {
      const State& state = machine.states[id];
      for (const unsigned next : state.next) pending.emplace_back(next, depth + bracket_effect(machine, state));
    }
  }
  if (found.size() != 1) throw std::runtime_error("a bracket lacks its one partner in " + machine.rules[opening.rule]);
  return *found.begin();
}

bool takes_fixed_token(const Machine& machine, const State& state) {
  if (state.action != StepAction::take || state.first.size() != 1) return false;
  const auto type = [&](const char* name) { return std::ranges::find(machine.tokens, name) - machine.tokens.begin(); };
  const auto taken = static_cast<std::ptrdiff_t>(*state.first.begin());
  return taken > type("INVALID") || (taken >= type("OPEN") && taken <= type("PIPE"));
}

/// Marks the fixed tokens that every match of the rule starts or ends with. Its kind tells them, so no node must.
void mark_implied_tokens(Machine& machine, unsigned rule) {
  std::set<unsigned> reachable;
  for (std::vector<unsigned> pending{machine.rule_starts[rule]}; !pending.empty();) {
    const unsigned id = pending.back();
    pending.pop_back();
    if (reachable.insert(id).second) std::ranges::copy(machine.states[id].next, std::back_inserter(pending));
  }

  Implied mark = implied_at_edge;
  for (unsigned id = machine.rule_starts[rule];; id = machine.states[id].next[0]) {
    State& state = machine.states[id];
    if (state.action == StepAction::test) continue;
    if (!takes_fixed_token(machine, state)) break;
    state.detail = std::exchange(mark, implied_inside);
  }

  mark = implied_at_edge;
  const auto finishes = [&](unsigned id) { return machine.states[id].action == StepAction::finish; };
  for (unsigned id = *std::ranges::find_if(reachable, finishes); id != machine.rule_starts[rule];) {
    std::vector<unsigned> before;
    std::ranges::copy_if(reachable, std::back_inserter(before),
                         [&](unsigned from) { return std::ranges::count(machine.states[from].next, id) > 0; });
    if (before.size() != 1 || !takes_fixed_token(machine, machine.states[before[0]])) break;
    id = before[0];
    machine.states[id].detail = std::exchange(mark, implied_inside);
  }
}

}  // namespace

bool makes_node(const std::string& rule) {
  std::string name = rule.ends_with('_') ? rule.substr(0, rule.size() - 1) : rule;
  std::ranges::replace(name, '_', '-');
  for (std::size_t kind = 0; kind < tree::kind_count; ++kind) {
    if (tree::name_of(static_cast<tree::Kind>(kind)) == name) return true;
  }
  return false;
}

void analyse(Machine& machine) {
  find_first_sets(machine);
  find_shortest_ways_out(machine);
  for (State& state : machine.states) {
    if (bracket_effect(machine, state) > 0) state.other = state_after_partner(machine, state);
  }
  for (unsigned rule = 0; rule < machine.rules.size(); ++rule) {
    if (makes_node(machine.rules[rule])) mark_implied_tokens(machine, rule);
  }
}

}  // namespace sqldistill::sql::tablegen
