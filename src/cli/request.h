#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "cli/formats.h"
#include "cli/settings.h"
#include "compare/comparison.h"
#include "files/git_changes.h"
#include "impact/impact.h"
#include "similar/similar.h"

// What the user asked for, checked and in precise types.
namespace sqldistill::cli {

/// The options of every command that reads SQL and prints something.
struct CommonOptions {
  Settings settings{};
  std::string output_path{};  ///< Empty for standard output.
  std::string manifest_path{};
  bool quiet = false;
  bool strict = false;
};

struct ProofOptions {
  bool exact_arithmetic = false;
  bool by_position = false;
  bool wants_witness = false;
};

enum class TreeFormat : std::uint8_t { text, json, xml, dot };
enum class ColorChoice : std::uint8_t { automatic, always, never };

/// The options of every command that compares.
struct CompareOptions {
  CommonOptions common;
  const Format* format = report_formats().data();
  report::Threshold fail_on;
  ColorChoice color = ColorChoice::automatic;
  std::optional<unsigned> context;
  compare::Matcher matcher = match::distill;
  bool all_nodes = false;
  ProofOptions proof;
  bool canonical = false;
  compare::Catalogs catalogs = compare::Catalogs::of_dumps;
  files::Selection selection;
  /// The verdicts of the files to show; with none, all that differ.
  std::set<compare::Verdict> only;
  unsigned jobs = 0;  ///< 0 for one on each core.
};

/// Two files or two folders.
struct CompareRequest {
  std::string old_path;
  std::string new_path;
  CompareOptions options;
};

struct ExternalDiffRequest {
  /// That of an unmerged path has neither side.
  files::FilePair pair;
  CompareOptions options;
  std::vector<std::string> arguments_from_git;
};

struct GitRequest {
  files::GitRange range;
  CompareOptions options;
};

struct SetupGitRequest {
  bool is_global = false;
  bool undoes = false;
};

struct FingerprintRequest {
  std::vector<std::string> paths;
  CommonOptions common;
  compare::Verdict level = compare::Verdict::cosmetic;
  ProofOptions proof;
};

/// `fingerprint --check`.
struct CheckListRequest {
  std::string list_path;
  CommonOptions common;
  ProofOptions proof;
};

/// `fingerprint --upgrade`.
struct UpgradeListRequest {
  std::string list_path;
  std::optional<std::string> revision;
  CommonOptions common;
  ProofOptions proof;
};

struct ParseRequest {
  std::string path;
  CommonOptions common;
  TreeFormat format = TreeFormat::text;
};

struct PatchRequest {
  std::string old_path;
  std::string new_path;
  CommonOptions common;
};

struct ApplyRequest {
  std::string patch_path;
  std::string path;
  CommonOptions common;
  bool reverses = false;
  bool only_checks = false;
};

struct MergeRequest {
  std::string base_path;
  std::string our_path;
  std::string their_path;
  CommonOptions common;
  unsigned marker_size = 7;
  /// Where the file belongs, if the operands are git's copies.
  std::string real_path{};
};

enum class GraphFormat : std::uint8_t { dot, json };

/// It has just one of changes, verdicts, a query and a graph.
struct PickRequest {
  std::string old_path;
  std::string new_path;
  CommonOptions common;
  ProofOptions proof;
  std::set<std::uint32_t> changes;
  std::set<compare::Verdict> verdicts;
  std::optional<std::string> query;
  std::vector<std::pair<std::string, std::string>> bindings;
  std::optional<unsigned> budget;
  std::optional<GraphFormat> graph;
};

struct ImpactRequest {
  using Writer = void (*)(report::Output&, const impact::ProjectImpact&);

  Writer write = nullptr;
  std::vector<std::string> folders{};  ///< Two, unless there is a range.
  std::optional<files::GitRange> range{};
  CommonOptions common{};
  ProofOptions proof{};
  files::Selection selection{};
  unsigned jobs = 0;
};

struct SimilarRequest {
  using Writer = void (*)(report::Output&, const similar::Similarities&);

  Writer write = nullptr;
  std::vector<std::string> paths{};
  CommonOptions common{};
  files::Selection selection{};
  similar::SimilarSearch search{};
};

/// --help or --version.
struct PrintRequest {
  std::string text;
};

}  // namespace sqldistill::cli
