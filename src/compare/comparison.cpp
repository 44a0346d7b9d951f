#include "compare/comparison.h"

#include <utility>

#include "match/similarity.h"
#include "sql/guess.h"

namespace sqldistill::compare {
namespace {

/// Both texts, read in one dialect.
struct Reading {
  sql::DialectId dialect;
  sql::Parsed old_parsed;
  sql::Parsed new_parsed;
  Verdict verdict = Verdict::functional;
};

Reading read_as(sql::DialectId dialect, const text::Source& old_source, const text::Source& new_source,
                const Options& options) {
  const sql::ParseOptions parse_options{dialect, !options.dialect, options.keeps_comment};
  Reading reading{dialect, parse_source(old_source, parse_options), {}};
  const bool is_same_text = old_source.text() == new_source.text();
  reading.new_parsed = is_same_text ? reading.old_parsed : parse_source(new_source, parse_options);
  if (tree::same_tree(reading.old_parsed.tree, reading.new_parsed.tree)) {
    reading.verdict = same_bytes(old_source, new_source) ? Verdict::identical : Verdict::cosmetic;
  }
  return reading;
}

/// The pick may be wrong, so a mild verdict stands only if `generic` agrees.
Reading read_cautiously(sql::DialectId picked, const text::Source& old_source, const text::Source& new_source,
                        const Options& options) {
  Reading reading = read_as(picked, old_source, new_source, options);
  if (reading.verdict != Verdict::cosmetic || picked == sql::DialectId::generic) return reading;
  Reading generic = read_as(sql::DialectId::generic, old_source, new_source, options);
  return std::move(generic.verdict > reading.verdict ? generic : reading);
}

match::Mapping pair_in_order(const tree::Tree& old_tree, const tree::Tree& new_tree) {
  match::Mapping mapping(old_tree, new_tree);
  for (tree::NodeId node = 0; node < old_tree.node_count(); ++node) mapping.link(node, node);
  return mapping;
}

Version to_version(text::Source source, sql::Parsed parsed) {
  return {std::move(source), std::move(parsed.tree), std::move(parsed.unparsed)};
}

void explain(Comparison& comparison) {
  const tree::Tree& old_tree = comparison.old_version.tree;
  const tree::Tree& new_tree = comparison.new_version.tree;
  if (comparison.verdict > Verdict::cosmetic) {
    comparison.edits = edit::list_edits(old_tree, new_tree, comparison.mapping);
    comparison.similarity = match::similarity(old_tree, new_tree, comparison.mapping);
    comparison.changes = group_changes(comparison);
  }
  comparison.impact.rows = comparison.verdict == Verdict::functional;
  comparison.comments = diff_comments(comparison.old_version, comparison.new_version, comparison.mapping);
  comparison.notes = collect_notes(comparison);
}

}  // namespace

std::string_view name_of(Status status) {
  switch (status) {
    case Status::added: return "added";
    case Status::deleted: return "deleted";
    case Status::modified: break;
  }
  return "modified";
}

Comparison compare(text::Source old_source, text::Source new_source, const Options& options) {
  std::optional<sql::DialectId> picked;
  if (!options.dialect) picked = sql::guess_dialect({old_source.text(), new_source.text()});
  Reading reading = picked ? read_cautiously(*picked, old_source, new_source, options)
                           : read_as(*options.dialect, old_source, new_source, options);

  const Matcher matcher = reading.verdict <= Verdict::cosmetic ? pair_in_order : options.matcher;
  match::Mapping mapping = matcher(reading.old_parsed.tree, reading.new_parsed.tree);
  Comparison comparison{.old_version = to_version(std::move(old_source), std::move(reading.old_parsed)),
                        .new_version = to_version(std::move(new_source), std::move(reading.new_parsed)),
                        .dialect = reading.dialect,
                        .picked_dialect = picked,
                        .verdict = reading.verdict,
                        .mapping = std::move(mapping)};
  explain(comparison);
  return comparison;
}

}  // namespace sqldistill::compare
