#pragma once

#include <array>
#include <set>
#include <string>
#include <vector>

#include "cli/command_line.h"
#include "cli/request.h"

// The options and values that several commands take. Each reader throws `std::invalid_argument`.
namespace sqldistill::cli {

using Arguments = std::vector<std::string>;

inline constexpr std::array<Choice<report::Threshold>, 7> thresholds = {{{"identical", {compare::Verdict::identical}},
                                                                         {"cosmetic", {compare::Verdict::cosmetic}},
                                                                         {"equivalent", {compare::Verdict::equivalent}},
                                                                         {"additive", {compare::Verdict::additive}},
                                                                         {"functional", {compare::Verdict::functional}},
                                                                         {"destructive", {std::nullopt, true}},
                                                                         {"never", {std::nullopt}}}};

unsigned read_number(const std::string& given, unsigned least);
std::vector<std::string> split_at_commas(const std::string& given);
std::set<compare::Verdict> read_verdicts(const std::string& given);

void add_common_options(CommandLine& command, CommonOptions& common);
void add_selection_options(CommandLine& command, files::Selection& selection, unsigned& jobs);
void add_manifest_option(CommandLine& command, CommonOptions& common);
void add_proof_options(CommandLine& command, Settings& settings, ProofOptions& proof, bool may_ignore_names = true);

}  // namespace sqldistill::cli
