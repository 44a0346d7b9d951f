#include "cli/rewrite_arguments.h"

#include "cli/help.h"
#include "cli/operand.h"

namespace sqldistill::cli {
namespace {

constexpr const char* file_help = "A file, a pipe, or - for standard input";
constexpr std::array<Choice<GraphFormat>, 2> graph_formats{{{"dot", GraphFormat::dot}, {"json", GraphFormat::json}}};

void add_pick_options(CommandLine& command, PickRequest& request) {
  command.option("--change", "N",
                 "Take the changes that 'sqldistill OLD NEW' gives\nthese numbers, with commas between them",
                 [&](const std::string& given) {
                   for (const std::string& number : split_at_commas(given))
                     request.changes.insert(read_number(number, 1));
                 });
  command.option("--verdict", "VERDICTS",
                 "Take the changes with these verdicts. With cosmetic,\nalso take the layout and the comments",
                 [&](const std::string& given) { request.verdicts.merge(read_verdicts(given)); });
  command.option("--query", "QUERY",
                 "Take the fewest edits that make a query hold: its\ntext, @FILE, or column-renamed, "
                 "cte-renamed,\nunused-cte-removed, constant-named, subquery-extracted",
                 [&](const std::string& given) {
                   if (request.query) throw std::invalid_argument("give one query");
                   request.query = given;
                 });
  command.option("--bind", "NAME=TEXT", "Give a variable of the query its text (repeatable)",
                 [&](const std::string& given) {
                   const std::size_t equals = given.find('=');
                   if (equals == std::string::npos) throw std::invalid_argument("'" + given + "' is not NAME=TEXT");
                   const std::size_t start = given.starts_with('?') ? 1 : 0;
                   request.bindings.emplace_back(given.substr(start, equals - start), given.substr(equals + 1));
                 });
  command.option("--budget", "N", "Let the query search N times as long (default: 1)",
                 [&](const std::string& given) { request.budget = read_number(given, 1); });
  command.option("--graph", "FORMAT", "Print the dependencies among the edits: dot, json",
                 [&](const std::string& given) { request.graph = CommandLine::pick(graph_formats, given); });
}

}  // namespace

Request read_patch(Arguments arguments) {
  PatchRequest request;
  CommandLine command(patch_help);
  command.operand("OLD", request.old_path, file_help);
  command.operand("NEW", request.new_path, "The same");
  add_common_options(command, request.common);
  if (auto text = command.read(std::move(arguments))) return PrintRequest{*text};
  check_operands({request.old_path, request.new_path});
  return request;
}

Request read_apply(Arguments arguments) {
  ApplyRequest request;
  CommandLine command(apply_help);
  command.operand("PATCH", request.patch_path, file_help);
  command.operand("FILE", request.path, "The same");
  command.flag("-R,--reverse", request.reverses, "Undo the patch");
  command.flag("--check", request.only_checks, "Only find out whether it applies");
  add_common_options(command, request.common);
  if (auto text = command.read(std::move(arguments))) return PrintRequest{*text};
  check_operands({request.patch_path, request.path});
  return request;
}

Request read_merge(Arguments arguments) {
  MergeRequest request;
  CommandLine command(merge_help);
  command.operand("BASE", request.base_path, "The version that both sides started from");
  command.operand("OURS", request.our_path, file_help);
  command.operand("THEIRS", request.their_path, "The same");
  add_common_options(command, request.common);
  command.option("--marker-size", "N", "The length of conflict markers (default: 7)", [&](const std::string& given) {
    constexpr unsigned longest = 1000;
    request.marker_size = std::min(read_number(given, 1), longest);
  });
  command.option("--path", "PATH", "Where the file belongs, for its configuration",
                 [&](const std::string& path) { request.real_path = path; });
  if (auto text = command.read(std::move(arguments))) return PrintRequest{*text};
  check_operands({request.base_path, request.our_path, request.their_path});
  return request;
}

Request read_pick(Arguments arguments) {
  PickRequest request;
  CommandLine command(pick_help);
  command.operand("OLD", request.old_path, file_help);
  command.operand("NEW", request.new_path, "The same");
  add_pick_options(command, request);
  add_common_options(command, request.common);
  add_proof_options(command, request.common.settings, request.proof);
  if (auto text = command.read(std::move(arguments))) return PrintRequest{*text};
  check_operands({request.old_path, request.new_path});
  if (std::ranges::count(std::array{!request.changes.empty(), !request.verdicts.empty(), request.query.has_value(),
                                    request.graph.has_value()},
                         true) != 1)
    throw std::invalid_argument("choose one of --change, --verdict, --query and --graph; see 'sqldistill pick --help'");
  if (!request.query && (request.budget || !request.bindings.empty()))
    throw std::invalid_argument("--bind and --budget need --query");
  return request;
}

}  // namespace sqldistill::cli
