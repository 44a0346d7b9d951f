#pragma once

#include <set>
#include <string>
#include <vector>

#include "sql/parser/step.h"

// Turns ANTLR's state machine for the grammar into constant tables, at build time.
namespace sqldistill::sql::tablegen {

struct State {
  StepAction action = StepAction::finish;
  unsigned rule = 0;
  unsigned other = 0;
  std::vector<unsigned> next;  ///< The alternatives for `choose`; else one state, or none for `finish`.
  std::set<unsigned> first;
  Ending ending = Ending::never;
  unsigned detail = 0;
};

struct Machine {
  std::vector<std::string> tokens;  ///< By type. The end of the input is type 0.
  std::vector<std::string> rules;   ///< In snake case.
  std::vector<unsigned> rule_starts;
  std::vector<unsigned> decisions;
  std::vector<State> states;
};

/// Reads the .interp file that the generator writes. States that only lead on to another are copies of that one.
Machine read_machine(const std::string& path);

/// Fills in first sets, endings, the shortest ways out, bracket partners and implied tokens.
void analyse(Machine& machine);

/// Whether a kind of node has the rule's name.
bool makes_node(const std::string& rule);

std::string names_header(const Machine& machine);
std::string tables_source(const Machine& machine);

}  // namespace sqldistill::sql::tablegen
