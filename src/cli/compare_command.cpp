#include <stdexcept>
#include <utility>

#include "cli/color.h"
#include "cli/commands.h"
#include "cli/destination.h"
#include "cli/discovery.h"
#include "cli/environment.h"
#include "cli/messages.h"
#include "cli/operand.h"
#include "cli/proof_options.h"
#include "report/json.h"
#include "report/outline.h"
#include "report/text.h"

namespace sqldistill::cli {
namespace {

/// `git difftool -x` passes temporary copies, and puts their path in the repository into BASE. Empty elsewhere.
std::string repository_path() {
  return std::string(environment("GIT_DIFF_PATH_TOTAL").empty() ? "" : environment("BASE"));
}

/// The path that decides which configuration applies.
std::string configured_path(const CompareRequest& request) {
  if (std::string path = repository_path(); !path.empty()) return path;
  if (is_stored_file(request.new_path)) return request.new_path;
  return is_stored_file(request.old_path) ? request.old_path : "";
}

/// git names the files of the work tree by relative paths, and its copies by absolute ones.
text::Source read_side(const std::string& path) {
  return read_operand(path, path.starts_with('/') && !is_absent(path) ? repository_path() : "");
}

compare::Status status_of(const CompareRequest& request) {
  if (is_absent(request.old_path) == is_absent(request.new_path)) return compare::Status::modified;
  return is_absent(request.old_path) ? compare::Status::added : compare::Status::deleted;
}

void write_report(report::Output& out, const compare::Comparison& comparison, const CompareRequest& request) {
  switch (request.format) {
    case ReportFormat::text:
      report::write_text(out, comparison, {.color = uses_color(request.color, request.common.output_path)});
      if (request.all_nodes) report::write_all_nodes(out << '\n', comparison);
      break;
    case ReportFormat::json: report::write_json(out, {&comparison, 1}, {.all_nodes = request.all_nodes}); break;
  }
}

}  // namespace

ExitStatus execute(const CompareRequest& request) {
  if (request.old_path == "-" && request.new_path == "-") {
    throw std::invalid_argument("standard input can be only one of the two operands");
  }
  text::Source old_source = read_side(request.old_path);
  text::Source new_source = read_side(request.new_path);
  const Settings settings = find_settings(configured_path(request), request.common);
  const meaning::Schema schema = read_schema(settings);
  compare::Options options = options_from(settings, request.proof, schema);
  options.matcher = request.matcher;
  options.canonical = request.canonical;

  compare::Comparison comparison = compare::compare(std::move(old_source), std::move(new_source), options);
  comparison.status = status_of(request);
  report_unparsed(comparison.old_version, request.common);
  report_unparsed(comparison.new_version, request.common);
  deliver(request.common, [&](report::Output& out) { write_report(out, comparison, request); });
  return request.fail_on && comparison.verdict >= *request.fail_on ? ExitStatus::failure : ExitStatus::success;
}

}  // namespace sqldistill::cli
