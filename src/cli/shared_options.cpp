#include "cli/shared_options.h"

#include <charconv>
#include <span>
#include <sstream>

namespace sqldistill::cli {

unsigned read_number(const std::string& given, unsigned least) {
  constexpr unsigned most = 1'000'000'000;
  unsigned number = 0;
  const auto [end, error] = std::from_chars(given.data(), given.data() + given.size(), number);
  if (error != std::errc() || end != given.data() + given.size() || number < least || number > most) {
    throw std::invalid_argument("'" + given + "' is no whole number from " + std::to_string(least) + " to a billion");
  }
  return number;
}

std::vector<std::string> split_at_commas(const std::string& given) {
  std::vector<std::string> parts;
  std::istringstream rest(given + ',');
  for (std::string part; std::getline(rest, part, ',');) parts.push_back(part);
  return parts;
}

std::set<compare::Verdict> read_verdicts(const std::string& given) {
  std::set<compare::Verdict> verdicts;
  for (const std::string& name : split_at_commas(given))
    verdicts.insert(*CommandLine::pick(std::span(thresholds).first<5>(), name));
  return verdicts;
}

void add_common_options(CommandLine& command, CommonOptions& common) {
  command.option(
      "-d,--dialect", "NAME",
      "generic, postgres, mysql, sqlite, tsql, bigquery,\nsnowflake, redshift, duckdb, spark, trino, oracle,\n"
      "clickhouse. Default: SQLDISTILL_DIALECT, then\n.sqldistill.toml, .sqlfluff and the content",
      [&](const std::string& name) { common.settings.dialect = dialect_named(name); });
  command.option("--keep-comment", "REGEX", "Treat matching comments as code (repeatable)",
                 [&](const std::string& pattern) { common.settings.kept_comments.emplace_back(pattern); });
  command.flag("--strict", common.strict, "Exit with status 2 where SQL does not parse");
  command.flag("-q,--quiet", common.quiet, "Print no result and no warnings");
  command.option("-o,--output", "FILE", "Write the result to FILE, whole or not at all",
                 [&](const std::string& path) { common.output_path = path; });
}

void add_proof_options(CommandLine& command, Settings& settings, ProofOptions& proof) {
  command.option("--schema", "FILE", "Read tables from CREATE TABLE statements (repeatable)",
                 [&](const std::string& path) { settings.schema_paths.push_back(path); });
  command.option("--assume", "FACT", "exact-arithmetic: operands of + and * of unknown\ntype are exact numbers",
                 [&](const std::string& fact) {
                   if (fact != "exact-arithmetic")
                     throw std::invalid_argument("unknown fact '" + fact + "'; choose exact-arithmetic");
                   proof.exact_arithmetic = true;
                 });
  command.flag("--by-position", proof.by_position, "Ignore the names and types of output columns");
}

}  // namespace sqldistill::cli
