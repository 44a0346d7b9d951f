#include "report/findings.h"

#include <algorithm>
#include <filesystem>
#include <map>

#include "prove/term.h"
#include "replay/scripts.h"
#include "report/project.h"
#include "report/summary.h"
#include "text/escape.h"

namespace sqldistill::report {
namespace {

using compare::Change;
using compare::Comparison;
using compare::Verdict;

/// Where a change that left nothing behind was: at what now follows it, or else at what held it.
text::Span place_of_removal(const Comparison& comparison, tree::NodeId removed) {
  const tree::Tree& old_tree = comparison.old_version.tree;
  while (removed != tree::root && comparison.mapping.new_of(old_tree.parent(removed)) == tree::no_node)
    removed = old_tree.parent(removed);
  if (removed == tree::root) return {};
  const tree::NodeId parent = old_tree.parent(removed);
  tree::NodeId next = old_tree.end(removed);
  while (next < old_tree.end(parent) && comparison.mapping.new_of(next) == tree::no_node) next = old_tree.end(next);
  const text::Offset begin =
      comparison.new_version.tree.span(comparison.mapping.new_of(next < old_tree.end(parent) ? next : parent)).begin;
  return {begin, begin};
}

text::Span place_of(const Comparison& comparison, const Change& change) {
  const auto is_canonical = [](const compare::Note& note) { return note.kind == compare::NoteKind::canonical; };
  if (std::ranges::any_of(comparison.notes, is_canonical)) return {};
  for (const compare::Spot& spot : change.spots) {
    if (!spot.new_marks.empty()) return {spot.new_marks.front().span.begin, spot.new_marks.back().span.end};
  }
  if (change.edits.empty()) return {};
  const edit::Edit& first = comparison.edits[change.edits.front()];
  return first.new_node != tree::no_node ? comparison.new_version.tree.span(first.new_node)
                                         : place_of_removal(comparison, first.old_node);
}

Severity severity_of(Verdict verdict, const Options& options, bool is_destructive = false) {
  if (options.fail_on.is_met_by(verdict, is_destructive)) return Severity::error;
  return verdict >= Verdict::additive ? Severity::warning : Severity::notice;
}

Finding finding_for(const Comparison& comparison, Verdict verdict, const std::string& message, text::Span span,
                    const Options& options) {
  const text::Source& source = comparison.new_version.source;
  Finding finding{std::filesystem::path(files::path_of(comparison)).lexically_normal(),
                  source.position(span.begin),
                  source.position(std::max(span.begin, span.end)),
                  severity_of(verdict, options),
                  std::string(name_of(verdict)),
                  text::escape_for_terminal(message)};
  if (const auto place = replay::place_in_migrations(source.text(), span.begin)) {
    finding.path = (std::filesystem::path(finding.path) / place->file).lexically_normal();
    finding.end.line -= finding.begin.line - place->line;
    finding.begin.line = place->line;
  }
  return finding;
}

void add_findings(const Comparison& comparison, const Options& options, std::vector<Finding>& findings) {
  const std::string status = status_of(comparison);
  const std::string remark = status.empty() ? "" : " (" + status + ')';
  if (comparison.changes.empty() && comparison.verdict != Verdict::identical) {
    findings.push_back(finding_for(comparison, comparison.verdict, summary_of(comparison) + remark, {}, options));
  }
  for (const Change& change : comparison.changes) {
    const std::string message = (change.where.empty() ? "" : change.where + ": ") + summary_of(change) + remark;
    findings.push_back(finding_for(comparison, change.verdict, message, place_of(comparison, change), options));
    findings.back().severity = severity_of(change.verdict, options, change.is_destructive);
  }
}

}  // namespace

std::vector<Finding> findings_of(const files::Survey& survey, const Options& options) {
  std::vector<Finding> findings;
  for (const files::Trouble& trouble : survey.troubles) {
    findings.push_back(
        {.path = trouble.path, .rule = "not-compared", .message = text::escape_for_terminal(trouble.message)});
  }
  for (const Comparison& comparison : survey.files) add_findings(comparison, options, findings);
  for (const ProjectItem& item : items_of(survey.project)) {
    const bool is_plain = item.label == name_of(item.verdict);
    findings.push_back(
        {.path = std::filesystem::path(item.path).lexically_normal(),
         .severity = severity_of(item.verdict, options),
         .rule = std::string(name_of(item.verdict)),
         .message = text::escape_for_terminal((is_plain ? "" : std::string(item.label) + ": ") +
                                              (item.message.empty() ? "dbt builds the same" : item.message))});
  }
  std::map<std::uint64_t, unsigned> repeats;
  for (Finding& finding : findings) {
    const std::uint64_t hash = prove::hash_of(finding.path + '\0' + finding.rule + '\0' + finding.message);
    finding.fingerprint = std::to_string(hash) + '-' + std::to_string(++repeats[hash]);
  }
  std::ranges::stable_sort(findings, std::greater<>(), &Finding::severity);
  return findings;
}

}  // namespace sqldistill::report
