// The calls that depend on the version of the ANTLR runtime are all here.

#include <fstream>
#include <sstream>

#include "sql/parser/antlr_runtime.h"
#include "sql/tablegen/machine.h"
#include "text/ascii.h"

namespace sqldistill::sql::tablegen {
namespace {

namespace atn = antlr4::atn;

#ifdef ANTLRCPP_VERSION_MAJOR
using AtnWord = std::int32_t;
auto deserialize(const std::vector<AtnWord>& words) { return atn::ATNDeserializer().deserialize(words); }
const atn::Transition* plain(const atn::ConstTransitionPtr& transition) { return transition.get(); }
#else
using AtnWord = std::uint16_t;
auto deserialize(const std::vector<AtnWord>& words) {
  return std::make_unique<atn::ATN>(atn::ATNDeserializer().deserialize(words));
}
const atn::Transition* plain(const atn::Transition* transition) { return transition; }
#endif

/// The lines from a heading to the next empty line.
std::vector<std::string> section(const std::string& path, const std::string& heading) {
  std::ifstream file(path);
  std::string line;
  while (std::getline(file, line) && line != heading) {
  }
  std::vector<std::string> lines;
  while (std::getline(file, line) && !line.empty()) lines.push_back(line);
  if (lines.empty()) throw std::runtime_error(path + " lacks the section " + heading);
  return lines;
}

std::string snake_case(const std::string& camel) {
  std::string snake;
  for (const char c : camel) {
    if (text::is_upper(c)) snake += '_';
    snake += text::to_lower(c);
  }
  return snake;
}

bool is_stop(const atn::ATNState* state) { return dynamic_cast<const atn::RuleStopState*>(state) != nullptr; }

const atn::ATNState* skip_empty_edges(const atn::ATNState* state) {
  while (!is_stop(state) && state->transitions.size() == 1 &&
         dynamic_cast<const atn::EpsilonTransition*>(plain(state->transitions[0])) != nullptr) {
    state = state->transitions[0]->target;
  }
  return state;
}

unsigned number(const atn::ATNState* state) { return static_cast<unsigned>(skip_empty_edges(state)->stateNumber); }

State convert(const atn::ATNState* source) {
  State state;
  state.rule = static_cast<unsigned>(source->ruleIndex);
  if (is_stop(source) || source->transitions.empty()) return state;
  if (source->transitions.size() > 1) {
    state.action = StepAction::choose;
    for (const auto& edge : source->transitions) state.next.push_back(number(edge->target));
    return state;
  }
  const atn::Transition* edge = plain(source->transitions[0]);
  state.next = {number(edge->target)};
  if (const auto* call = dynamic_cast<const atn::RuleTransition*>(edge)) {
    state.action = StepAction::call;
    state.other = number(call->target);
    state.next = {number(call->followState)};
  } else if (const auto* test = dynamic_cast<const atn::PredicateTransition*>(edge)) {
    state.action = StepAction::test;
#ifdef ANTLRCPP_VERSION_MAJOR
    state.other = static_cast<unsigned>(test->getPredIndex());
#else
    state.other = static_cast<unsigned>(test->predIndex);
#endif
  } else {
    state.action = StepAction::take;
    for (const auto type : edge->label().toList()) state.first.insert(type < 0 ? 0 : static_cast<unsigned>(type));
  }
  return state;
}

}  // namespace

Machine read_machine(const std::string& path) {
  Machine machine;
  machine.tokens = section(path, "token symbolic names:");
  machine.tokens[0] = "END_OF_INPUT";
  for (const std::string& rule : section(path, "rule names:")) machine.rules.push_back(snake_case(rule));

  std::vector<AtnWord> words;
  std::istringstream list(section(path, "atn:")[0]);
  char separator = 0;
  for (int word = 0; list >> separator >> word;) words.push_back(static_cast<AtnWord>(word));
  const auto network = deserialize(words);

  for (const atn::ATNState* state : network->states) {
    machine.states.push_back(state != nullptr ? convert(skip_empty_edges(state)) : State{});
  }
  for (const atn::ATNState* start : network->ruleToStartState) machine.rule_starts.push_back(number(start));
  for (const atn::ATNState* decision : network->decisionToState) {
    machine.decisions.push_back(static_cast<unsigned>(decision->stateNumber));
  }
  return machine;
}

}  // namespace sqldistill::sql::tablegen
