#include <cstdint>
#include <map>
#include <sstream>

#include "sql/tablegen/machine.h"

namespace sqldistill::sql::tablegen {
namespace {

constexpr std::string_view notice = "// Generated from the grammar by tablegen.\n";

void write_enum(std::ostream& out, std::string_view name, const std::vector<std::string>& values) {
  out << "enum class " << name << " : std::uint16_t {\n";
  for (const std::string& value : values) out << "  " << value << ",\n";
  out << "};\n";
}

/// In the order of their enum, each followed by a space. As one string, they need no pointers and no relocations.
void write_names(std::ostream& out, std::string_view name, const std::vector<std::string>& values) {
  out << "inline constexpr char " << name << "[] =\n";
  for (const std::string& value : values) {
    out << "  \"" << value.substr(0, value.size() - (value.ends_with('_') ? 1 : 0)) << " \"\n";
  }
  out << ";\n";
}

void write_numbers(std::ostream& out, std::string_view name, const std::vector<unsigned>& values) {
  out << "const StepId " << name << "[] = {\n";
  for (const unsigned value : values) out << "  " << value << ",\n";
  out << "};\n";
}

void write_sets(std::ostream& out, const std::vector<std::set<unsigned>>& sets, std::size_t token_count) {
  out << "const TokenSet token_sets[] = {\n";
  for (const std::set<unsigned>& set : sets) {
    std::vector<std::uint64_t> words((token_count + 63) / 64);
    for (const unsigned type : set) words[type / 64] |= std::uint64_t{1} << (type % 64);
    out << "  {{";
    for (const std::uint64_t word : words) out << word << "U,";
    out << "}},\n";
  }
  out << "};\n";
}

}  // namespace

std::string names_header(const Machine& machine) {
  std::ostringstream out;
  out << notice << "#pragma once\n#include <cstdint>\nnamespace sqldistill::sql {\n";
  write_enum(out, "TokenType", machine.tokens);
  out << "inline constexpr unsigned token_type_count = " << machine.tokens.size() << ";\n";
  write_enum(out, "Rule", machine.rules);
  write_names(out, "token_names", machine.tokens);
  write_names(out, "rule_names", machine.rules);
  out << "}\n";
  return out.str();
}

std::string tables_source(const Machine& machine) {
  std::ostringstream out;
  out << notice << "#include \"sql/parser/tables.h\"\nnamespace sqldistill::sql::tables {\n";

  std::map<std::set<unsigned>, std::size_t> set_numbers;
  std::vector<std::set<unsigned>> sets;
  std::vector<unsigned> alternatives;
  out << "const Step steps[] = {\n";
  for (const State& state : machine.states) {
    const auto [set, added] = set_numbers.emplace(state.first, sets.size());
    if (added) sets.push_back(state.first);
    std::size_t next = state.next.empty() ? 0 : state.next[0];
    std::size_t other = state.other;
    if (state.action == StepAction::choose) {
      next = alternatives.size();
      other = state.next.size();
      alternatives.insert(alternatives.end(), state.next.begin(), state.next.end());
    }
    out << "  {StepAction{" << static_cast<int>(state.action) << "}, Ending{" << static_cast<int>(state.ending) << "}, "
        << state.detail << ", " << state.rule << ", " << set->second << ", " << next << ", " << other << "},\n";
  }
  out << "};\n";

  write_sets(out, sets, machine.tokens.size());
  write_numbers(out, "alternatives", alternatives);
  write_numbers(out, "decisions", machine.decisions);
  write_numbers(out, "rule_starts", machine.rule_starts);
  out << "const std::optional<tree::Kind> rule_kinds[] = {\n";
  for (const std::string& rule : machine.rules) {
    out << (makes_node(rule) ? "  tree::Kind::" + rule + ",\n" : "  std::nullopt,\n");
  }
  out << "};\n";
  out << "}\n";
  return out.str();
}

}  // namespace sqldistill::sql::tablegen
