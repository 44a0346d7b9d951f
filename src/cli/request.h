#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "cli/settings.h"
#include "compare/comparison.h"

// What the user asked for, checked and in precise types.
namespace sqldistill::cli {

/// The options of every command that reads SQL and prints something.
struct CommonOptions {
  Settings settings;
  std::string output_path;  ///< Empty for standard output.
  bool quiet = false;
  bool strict = false;
};

struct ProofOptions {
  bool exact_arithmetic = false;
  bool by_position = false;
};

enum class ReportFormat : std::uint8_t { text, json };
enum class TreeFormat : std::uint8_t { text, json, xml, dot };
enum class ColorChoice : std::uint8_t { automatic, always, never };

struct CompareRequest {
  std::string old_path;
  std::string new_path;
  CommonOptions common;
  ReportFormat format = ReportFormat::text;
  /// The mildest verdict that fails; none for `never`.
  std::optional<compare::Verdict> fail_on = compare::Verdict::additive;
  ColorChoice color = ColorChoice::automatic;
  compare::Matcher matcher = match::distill;
  bool all_nodes = false;
  ProofOptions proof;
  bool canonical = false;
};

struct FingerprintRequest {
  std::vector<std::string> paths;
  CommonOptions common;
  compare::Verdict level = compare::Verdict::cosmetic;
  ProofOptions proof;
};

struct ParseRequest {
  std::string path;
  CommonOptions common;
  TreeFormat format = TreeFormat::text;
};

/// --help or --version.
struct PrintRequest {
  std::string text;
};

}  // namespace sqldistill::cli
