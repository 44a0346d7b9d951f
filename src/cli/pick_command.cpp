#include <algorithm>

#include "cli/commands.h"
#include "cli/destination.h"
#include "cli/discovery.h"
#include "cli/messages.h"
#include "cli/operand.h"
#include "cli/proof_options.h"
#include "report/edit_graph.h"
#include "rewrite/pick/changes.h"
#include "rewrite/pick/search.h"
#include "rewrite/writer.h"

namespace sqldistill::cli {
namespace {

rewrite::Query query_of(const PickRequest& request, const std::string& given) {
  const std::vector<rewrite::ShippedQuery> shipped = rewrite::shipped_queries();
  const auto named = std::ranges::find(shipped, given, &rewrite::ShippedQuery::name);
  const bool is_file = given.starts_with('@');
  if (named == shipped.end() && !is_file && given.find(':') == std::string::npos) {
    std::string message = "--query: unknown query '" + given + "'; give its text, @FILE, or one of";
    for (const rewrite::ShippedQuery& query : shipped)
      message.append(&query == shipped.data() ? " " : ", ").append(query.name);
    throw std::invalid_argument(message);
  }
  const std::string text = named != shipped.end() ? std::string(named->text)
                           : is_file              ? std::string(read_operand(given.substr(1)).text())
                                                  : given;
  try {
    rewrite::Query query = rewrite::read_query(text);
    for (const auto& [name, value] : request.bindings) query.bind(name, value);
    return query;
  } catch (const std::invalid_argument& error) {
    throw text::FileError(is_file ? given.substr(1) : "--query", error.what());
  }
}

std::string name_changes(const std::vector<std::uint32_t>& ids) {
  std::string listed = ids.size() == 1 ? "change" : "changes";
  for (const std::uint32_t& id : ids) listed += (&id == ids.data() ? " " : ", ") + std::to_string(id);
  return listed;
}

class PickCommand {
 public:
  PickCommand(const PickRequest& request, const compare::Comparison& comparison, const compare::Options& options)
      : request_(request), comparison_(comparison), options_(options), graph_(comparison) {}

  [[nodiscard]] ExitStatus by_numbers() const {
    const std::size_t count = comparison_.changes.size();
    if (*request_.changes.rbegin() <= count) return finish(rewrite::pick_changes(graph_, request_.changes, options_));
    return fail("there is no change " + std::to_string(*request_.changes.rbegin()) +
                (count == 0 ? "; the code is the same" : "; the last is " + std::to_string(count)));
  }

  [[nodiscard]] ExitStatus by_verdicts() const {
    const std::optional<rewrite::Picked> picked = rewrite::pick_verdicts(graph_, request_.verdicts, options_);
    return picked ? finish(*picked) : fail("no change has that verdict");
  }

  [[nodiscard]] ExitStatus by_query(const rewrite::Query& query) const {
    const rewrite::SearchResult result = search(graph_, query, parse_options(options_, comparison_.dialect),
                                                rewrite::default_search_budget * request_.budget.value_or(1));
    if (!result.found)
      return fail(result.is_exhaustive ? "no set of edits makes the query hold"
                                       : "no set of edits that was tried makes the query hold; --budget tries more");
    std::string note = "took " + std::to_string(result.found->edits.size()) + " of " +
                       std::to_string(comparison_.edits.size()) + " edits";
    for (const auto& [name, value] : result.found->solution)
      note.append(", ?").append(name).append(" = ").append(value);
    print_note(note + (result.is_exhaustive ? "" : "; not every smaller set was tried"), request_.common);
    return put_out(result.found->version);
  }

  [[nodiscard]] ExitStatus as_graph(GraphFormat format) const {
    deliver(request_.common, [&](report::Output& out) {
      (format == GraphFormat::dot ? report::write_graph_dot : report::write_graph_json)(out, graph_);
    });
    return ExitStatus::success;
  }

 private:
  [[nodiscard]] ExitStatus fail(const std::string& cause) const {
    print_reasons(comparison_.new_version.source.name() + ": " + cause, {}, request_.common);
    return ExitStatus::failure;
  }

  [[nodiscard]] ExitStatus finish(const rewrite::Picked& picked) const {
    const std::string unproved = name_changes(picked.left_out) + " cannot be proved that mild without the others";
    if (!picked.left_out.empty() && picked.version.source.text() == comparison_.old_version.source.text())
      return fail(unproved);
    if (!picked.left_out.empty()) print_warning("left out: " + unproved, request_.common);
    if (!picked.added.empty()) print_note("it also takes " + name_changes(picked.added), request_.common);
    return put_out(picked.version);
  }

  [[nodiscard]] ExitStatus put_out(const compare::Version& version) const {
    const std::string bytes = rewrite::encode_like(comparison_.old_version.source, version.source.text());
    deliver(request_.common, [&](report::Output& out) { out << bytes; });
    return ExitStatus::success;
  }

  const PickRequest& request_;
  const compare::Comparison& comparison_;
  const compare::Options& options_;
  rewrite::EditGraph graph_;
};

}  // namespace

ExitStatus execute(const PickRequest& request) {
  const std::optional<rewrite::Query> query =
      request.query ? std::optional(query_of(request, *request.query)) : std::nullopt;
  text::Source old_source = read_operand(request.old_path);
  text::Source new_source = read_operand(request.new_path);
  const Settings settings = find_settings(first_stored_file({request.new_path, request.old_path}), request.common);
  const catalog::Schema schema = read_schema(settings);
  compare::Options options = options_from(settings, request.proof, schema);
  // The numbers are those of the report.
  if (!request.changes.empty()) options.catalogs = compare::Catalogs::of_dumps;
  const compare::Comparison comparison = compare::compare(std::move(old_source), std::move(new_source), options);
  report_unparsed(comparison.old_version, request.common);
  report_unparsed(comparison.new_version, request.common);

  const PickCommand command(request, comparison, options);
  if (request.graph) return command.as_graph(*request.graph);
  if (query) return command.by_query(*query);
  return request.changes.empty() ? command.by_verdicts() : command.by_numbers();
}

}  // namespace sqldistill::cli
