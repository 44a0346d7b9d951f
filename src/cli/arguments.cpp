#include "cli/arguments.h"

#include <array>
#include <utility>

#include "cli/command_line.h"
#include "cli/environment.h"
#include "cli/git_arguments.h"
#include "cli/help.h"
#include "cli/project_arguments.h"
#include "cli/rewrite_arguments.h"
#include "cli/shared_options.h"
#include "cli/stray_command.h"

namespace sqldistill::cli {
namespace {

constexpr std::array<Choice<TreeFormat>, 4> tree_formats = {
    {{"text", TreeFormat::text}, {"json", TreeFormat::json}, {"xml", TreeFormat::xml}, {"dot", TreeFormat::dot}}};
constexpr std::array<Choice<ColorChoice>, 3> color_choices = {
    {{"auto", ColorChoice::automatic}, {"always", ColorChoice::always}, {"never", ColorChoice::never}}};
constexpr std::array<Choice<compare::Verdict>, 2> levels = {
    {{"cosmetic", compare::Verdict::cosmetic}, {"equivalent", compare::Verdict::equivalent}}};
void add_file_options(CommandLine& command, CompareOptions& options) {
  command.option("--only", "VERDICTS",
                 "Show only the files with these verdicts, with commas\nbetween them. All files decide the exit status",
                 [&](const std::string& given) { options.only.merge(read_verdicts(given)); });
  add_selection_options(command, options.selection, options.jobs);
}

/// Adds the options of every command that compares, and reads the arguments.
std::optional<std::string> read_comparing(CommandLine& command, Arguments arguments, CompareOptions& options) {
  std::vector<Choice<const Format*>> formats;
  for (const Format& format : report_formats()) formats.push_back({format.name, &format});
  std::vector<Choice<std::string_view>> matchers;
  for (const std::string_view name : match::matcher_names()) matchers.push_back({name, name});
  std::string_view matcher = matchers.front().name;
  Arguments matcher_thresholds;
  bool stat = false;
  bool names = false;
  bool raw = false;
  bool catalog = false;
  bool no_catalog = false;
  add_common_options(command, options.common);
  command.choice("-f,--format", "FORMAT", "The form of the report", options.format, formats);
  command.flag("--stat", stat, "Print one line for each file, with its verdict");
  command.flag("--name-only", names, "Print only the paths");
  command.flag("-z", raw, "With --name-only: end each path with a NUL");
  command.option("-U,--context", "N", "Show N unchanged lines around each change",
                 [&](const std::string& given) { options.context = read_number(given, 0); });
  command.choice("--fail-on", "VERDICT", "The mildest verdict that fails", options.fail_on, thresholds);
  command.choice("--color", "WHEN", "When to use colour", options.color, color_choices);
  add_file_options(command, options);
  add_proof_options(command, options.common.settings, options.proof);
  add_manifest_option(command, options.common);
  command.flag("--witness", options.proof.wants_witness, "Search for rows that show a functional change");
  command.flag("--canonical", options.canonical, "Show the difference between the canonical forms");
  command.flag("--catalog", catalog,
               "Compare what two scripts, or two folders of\nmigrations, build in an empty database");
  command.flag("--no-catalog", no_catalog, "Compare two schema dumps statement by statement");
  command.choice("--matcher", "NAME", "How nodes are paired", matcher, matchers);
  command.option("--threshold", "NAME=VALUE", "Tune a matcher other than distiller (repeatable)",
                 [&](const std::string& setting) { matcher_thresholds.push_back(setting); });
  command.flag("--all-nodes", options.all_nodes, "List every node of the trees, kept ones too");
  if (auto text = command.read(std::move(arguments))) return text;

  options.matcher = match::make_matcher(matcher, matcher_thresholds);
  if (catalog && (no_catalog || options.canonical))
    throw std::invalid_argument("--catalog does not go with --no-catalog or --canonical");
  if (catalog || no_catalog) options.catalogs = catalog ? compare::Catalogs::always : compare::Catalogs::never;
  if (raw && !names) throw std::invalid_argument("-z needs --name-only");
  if ((stat && names) || ((stat || names) && options.format != formats.front().value)) {
    throw std::invalid_argument("choose one of --stat, --name-only and --format");
  }
  if (stat || names) options.format = stat ? &stat_format : raw ? &raw_names_format : &names_format;
  return std::nullopt;
}

Request read_compare(Arguments arguments) {
  CompareRequest request;
  CommandLine command(compare_help);
  command.operand("OLD", request.old_path, "A file, a folder, a pipe, /dev/null, or - for standard input");
  command.operand("NEW", request.new_path, "The same");
  if (auto text = read_comparing(command, std::move(arguments), request.options)) return PrintRequest{*text};
  return request;
}

Request read_external_diff(Arguments options, files::FilePair pair, Arguments from_git = {}) {
  ExternalDiffRequest request{std::move(pair), {}, std::move(from_git)};
  CommandLine command(compare_help);
  if (auto text = read_comparing(command, std::move(options), request.options)) return PrintRequest{*text};
  return request;
}

/// For an unmerged file, git puts only its path after the options.
std::optional<Request> read_unmerged(Arguments arguments) {
  if (arguments.empty() || environment("GIT_DIFF_PATH_COUNTER").empty()) return std::nullopt;
  const std::string path = std::move(arguments.back());
  arguments.pop_back();
  try {
    return read_external_diff(std::move(arguments), {{}, {}, path});
  } catch (const std::invalid_argument&) {
    return std::nullopt;
  }
}

Request read_git(Arguments arguments) {
  GitRequest request;
  if (const auto dashes = std::ranges::find(arguments, "--"); dashes != arguments.end()) {
    request.range.paths.emplace(dashes + 1, arguments.end());
    arguments.erase(dashes, arguments.end());
  }
  CommandLine command(git_help);
  command.operands("REV", request.range.operands,
                   "Up to two revisions, or a range. Default: the index\nagainst the work tree", false);
  command.flag("--staged,--cached", request.range.is_staged, "Compare HEAD, or REV, with the index");
  if (auto text = read_comparing(command, std::move(arguments), request.options)) return PrintRequest{*text};
  return request;
}

Request read_setup_git(Arguments arguments) {
  SetupGitRequest request;
  CommandLine command(setup_git_help);
  command.flag("--global", request.is_global, "For all your repositories, not only this one");
  command.flag("--undo", request.undoes, "Restore the settings as they were");
  if (auto text = command.read(std::move(arguments))) return PrintRequest{*text};
  return request;
}

Request read_fingerprint(Arguments arguments) {
  FingerprintRequest request;
  CommandLine command(fingerprint_help);
  command.operands("FILE", request.paths, "Files, pipes, or - for standard input", false);
  add_common_options(command, request.common);
  bool has_level = false;
  command.option("--level", "VERDICT", "The edits that it survives (default: cosmetic):\ncosmetic, equivalent",
                 [&](const std::string& given) {
                   request.level = CommandLine::pick(levels, given);
                   has_level = true;
                 });
  add_proof_options(command, request.common.settings, request.proof);
  Arguments checked;
  Arguments upgraded;
  std::optional<std::string> revision;
  command.option("--check", "LIST", "Check the files in a stored list against it",
                 [&](const std::string& path) { checked.push_back(path); });
  command.option("--upgrade", "LIST", "Print a stored list with its fingerprints of an\nolder version made anew",
                 [&](const std::string& path) { upgraded.push_back(path); });
  command.option("--rev", "REV", "With --upgrade: read the files as they were at REV",
                 [&](const std::string& given) { revision = given; });
  if (auto text = command.read(std::move(arguments))) return PrintRequest{*text};

  if (revision && upgraded.empty()) command.fail("--rev needs --upgrade");
  if (checked.size() + upgraded.size() + (request.paths.empty() ? 0 : 1) > 1)
    command.fail("give either files, or one list to --check or --upgrade");
  if (has_level && checked.size() + upgraded.size() > 0)
    command.fail("--level does not go with --check or --upgrade, since each entry of a list has its own level");
  if (!checked.empty()) return CheckListRequest{checked.front(), request.common, request.proof};
  if (!upgraded.empty()) return UpgradeListRequest{upgraded.front(), revision, request.common, request.proof};
  if (request.paths.empty() || request.paths.front().empty()) command.fail("missing the operand FILE");
  return request;
}

Request read_parse(Arguments arguments) {
  ParseRequest request;
  CommandLine command(parse_help);
  command.operand("FILE", request.path, "A file, a pipe, or - for standard input");
  add_common_options(command, request.common);
  command.choice("-f,--format", "FORMAT", "The form of the tree", request.format, tree_formats);
  if (auto text = command.read(std::move(arguments))) return PrintRequest{*text};
  return request;
}

}  // namespace

// The command is picked here and not by CLI11, so that a run pays for setting up the options of one command only.
Request read_arguments(std::vector<std::string> arguments) {
  Arguments options = arguments;
  if (auto pair = take_external_diff_arguments(options)) {
    arguments.erase(arguments.begin(), arguments.begin() + std::ssize(options));
    return read_external_diff(std::move(options), *std::move(pair), std::move(arguments));
  }
  if (auto request = read_unmerged(arguments)) return *std::move(request);
  constexpr std::array<Choice<Request (*)(Arguments)>, 10> commands{{{"git", read_git},
                                                                     {"setup-git", read_setup_git},
                                                                     {"parse", read_parse},
                                                                     {"fingerprint", read_fingerprint},
                                                                     {"patch", read_patch},
                                                                     {"apply", read_apply},
                                                                     {"merge", read_merge},
                                                                     {"pick", read_pick},
                                                                     {"impact", read_impact},
                                                                     {"similar", read_similar}}};
  for (const auto& [name, read] : commands) {
    if (!arguments.empty() && arguments.front() == name) return read({arguments.begin() + 1, arguments.end()});
  }
  std::array<std::string_view, commands.size()> names;
  std::ranges::transform(commands, names.begin(), [](const auto& command) { return command.name; });
  refuse_stray_command(arguments, names);
  return read_compare(std::move(arguments));
}

}  // namespace sqldistill::cli
