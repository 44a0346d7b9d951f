#include "compare/notes.h"

#include <algorithm>
#include <array>

#include "compare/changes/quote.h"
#include "compare/column_spellings.h"
#include "compare/comparison.h"
#include "syntax/names.h"
#include "text/ascii.h"
#include "text/lines.h"
#include "text/utf8.h"

namespace sqldistill::compare {
namespace {

/// The new nodes of the updates whose old and new value pass `test`.
template <typename Test>
std::vector<tree::NodeId> find_updates(const Comparison& comparison, Test test) {
  const tree::Tree& old_tree = comparison.old_version.tree;
  const tree::Tree& new_tree = comparison.new_version.tree;
  std::vector<tree::NodeId> nodes;
  for (const edit::Edit& edit : comparison.edits) {
    if (edit.op == edit::Op::update && test(old_tree.value(edit.old_node), new_tree.value(edit.new_node))) {
      nodes.push_back(edit.new_node);
    }
  }
  return nodes;
}

bool is_name(tree::Kind kind) {
  using enum tree::Kind;
  constexpr std::array names = {column,        column_name, table_name, table_alias, alias,
                                function_name, type_name,   field_name, variable,    name};
  return std::ranges::find(names, kind) != names.end();
}

void note_dialect(const Comparison& comparison, std::vector<Note>& notes) {
  if (!comparison.picked_dialect) return;
  const std::string picked(name_of(*comparison.picked_dialect));
  notes.push_back({NoteKind::dialect, comparison.picked_dialect == comparison.dialect
                                          ? "no dialect named; read as " + picked
                                          : "no dialect named; read as generic, since the verdict is milder in " +
                                                picked + " (--dialect " + picked + ") than elsewhere"});

  const auto is_name_node = [&](tree::NodeId node) { return is_name(comparison.new_version.tree.kind(node)); };
  if (std::ranges::any_of(find_updates(comparison, text::equals_ignoring_case), is_name_node)) {
    notes.push_back(
        {NoteKind::name_case,
         "the case of a name changed, which matters in some dialects; naming one with --dialect settles it"});
  }
}

void note_line_ends(const Comparison& comparison, std::vector<Note>& notes) {
  const std::vector<tree::NodeId> nodes = find_updates(comparison, [](std::string_view a, std::string_view b) {
    const bool has_return = a.find('\r') != std::string_view::npos || b.find('\r') != std::string_view::npos;
    return has_return && text::with_line_feeds(a) == text::with_line_feeds(b);
  });
  if (nodes.empty()) return;
  const Version& version = comparison.new_version;
  const std::string line = std::to_string(version.source.line_of(version.tree.span(nodes.front()).begin));
  const std::string strings = nodes.size() == 1 ? "the string at line " + line
                                                : std::to_string(nodes.size()) + " strings, the first at line " + line;
  notes.push_back({NoteKind::line_ends, "only line ends differ inside " + strings + "; they are part of the value"});
}

std::string describe_encoding(const text::Source& source) {
  std::string description(name_of(source.encoding()));
  if (source.has_byte_order_mark()) description += " with a byte-order mark";
  if (source.encoding() == text::Encoding::windows_1252) description += " (a guess: it is not UTF-8)";
  return description;
}

void note_encoding(const Comparison& comparison, std::vector<Note>& notes) {
  const text::Source& old_source = comparison.old_version.source;
  const text::Source& new_source = comparison.new_version.source;
  const std::string before = describe_encoding(old_source.text().empty() ? new_source : old_source);
  const text::Source& latest = new_source.text().empty() ? old_source : new_source;
  const std::string after = describe_encoding(latest);
  if (before != after) {
    notes.push_back({NoteKind::encoding, "the encoding changed from " + before + " to " + after});
  } else if (latest.encoding() == text::Encoding::windows_1252) {
    notes.push_back({NoteKind::encoding, "read as " + after});
  }
}

void note_damage(const text::Source& source, std::string_view side, std::vector<Note>& notes) {
  const auto first = text::find_stand_in(source.text());
  if (!first) return;
  notes.push_back({NoteKind::encoding, "the " + std::string(side) + " file holds bytes that are not " +
                                           std::string(name_of(source.encoding())) + ", the first at line " +
                                           std::to_string(source.line_of(static_cast<text::Offset>(*first))) +
                                           "; they are compared as bytes"});
}

void note_options(const Comparison& comparison, const Options& options, std::vector<Note>& notes) {
  if (options.canonical && !comparison.edits.empty()) {
    notes.push_back({NoteKind::canonical, "these are the lines of the canonical forms, not of the files"});
  }
  if (comparison.verdict != Verdict::equivalent && comparison.verdict != Verdict::additive) return;
  if (options.by_position)
    notes.push_back({NoteKind::assumption, "with --by-position, the names and types of columns do not count"});
  if (options.exact_arithmetic && std::ranges::count(comparison.rules, "regroup") > 0) {
    notes.push_back(
        {NoteKind::assumption, "with --assume exact-arithmetic, operands of unknown type count as exact numbers"});
  }
}

Note describe(const prove::Caveat& caveat) {
  using enum prove::Caveat::Kind;
  switch (caveat.kind) {
    case column_may_fail:
      return {NoteKind::may_fail, "the new column " + caveat.name + " can fail at run time, and the statement with it"};
    case table_may_fail:
      return {NoteKind::may_fail, "filling or indexing the new table " + caveat.name + " can fail at run time"};
    case view_needs_more:
      return {
          NoteKind::view_dependency,
          "the view " + caveat.name + " now names more tables or columns, which can block dropping or changing them"};
    case view_may_be_read_only: break;
  }
  return {NoteKind::updatable_view, "the view " + caveat.name + " may no longer be updatable"};
}

/// Tries each nullable column that the statements name.
void note_missing_constraint(const Comparison& comparison, const Options& options, std::vector<Note>& notes) {
  constexpr std::size_t most_tries = 24;
  const tree::Tree& old_tree = comparison.old_version.tree;
  const tree::Tree& new_tree = comparison.new_version.tree;
  const auto is_named = [&](const std::string& name) {
    return syntax::mentions(old_tree, tree::root, syntax::table_key(name)) ||
           syntax::mentions(new_tree, tree::root, syntax::table_key(name));
  };
  std::size_t tries = 0;
  std::size_t budget = prove::proof_budget;
  for (const auto& [name, table] : options.schema->tables()) {
    const std::size_t count = is_named(name) ? table.columns.size() : 0;
    for (std::size_t at = 0; at < count && tries < most_tries; ++at) {
      if (table.columns[at].not_null || !is_named(table.columns[at].name)) continue;
      ++tries;
      catalog::Schema stricter = *options.schema;
      stricter.assume_not_null(name, at);
      prove::Assumptions supposed = assumptions(options, comparison.dialect);
      supposed.schema = &stricter;
      const Verdict verdict = prove::prove(old_tree, new_tree, supposed, budget);
      if (verdict == Verdict::functional) continue;
      notes.push_back({NoteKind::obstacle, "this is " + std::string(name_of(verdict)) + " if " + name + '.' +
                                               table.columns[at].name + " is NOT NULL"});
      return;
    }
  }
}

void note_column_case(const Comparison& comparison, std::vector<Note>& notes) {
  if (comparison.verdict == Verdict::identical || comparison.verdict == Verdict::functional) return;
  const std::vector<Respelling> columns = find_respelled_columns(comparison);
  if (columns.empty()) return;
  constexpr std::size_t most_named = 5;
  std::string text = columns.size() == 1
                         ? "the name of an output column changes in case: "
                         : "the names of " + std::to_string(columns.size()) + " output columns change in case: ";
  for (std::size_t at = 0; at < std::min(columns.size(), most_named); ++at)
    text.append(at == 0 ? "" : ", ").append(columns[at].before).append(" to ").append(columns[at].after);
  if (columns.size() > most_named) text += ", ...";
  notes.push_back({NoteKind::column_case, text + "; clients see the new spelling"});
}

}  // namespace

std::string describe(const prove::Obstacle& obstacle, const Version& version, const std::string& line) {
  using enum prove::Obstacle::Kind;
  const std::string start = "this would be " + std::string(name_of(obstacle.otherwise));
  switch (obstacle.kind) {
    case inexact_arithmetic:
      return start +
             " if the operands of + and * were exact numbers; --assume exact-arithmetic asserts that, and --schema can "
             "show it";
    case impure_function: {
      constexpr std::size_t most_named = 5;
      std::string names;
      for (std::size_t at = 0; at < std::min(obstacle.functions.size(), most_named); ++at) {
        names.append(at == 0 ? "" : ", ").append(obstacle.functions[at]).append("()");
      }
      if (obstacle.functions.size() > most_named) names += ", ...";
      return start + " but for a volatile or unknown function: " + names;
    }
    case tag: return start + " but for a template tag, which may expand to anything";
    case unknown_type: return start + " if the tables had the right columns and types; --schema can show that";
    case unknown_dialect: return start + " in some dialects but not in all; --dialect names yours";
    case fallible:
      return start +
             " if nothing could fail, but a division, a cast or the like now runs on other rows or under another guard";
    case unmodelled: {
      return "proofs do not look into the SQL at line " + line + " (" + changes::quote(version, obstacle.span) +
             "), so only aliases and the order of conditions may change in its query";
    }
    case setting:
      return start + " but for the option set at line " + line + " (" + changes::quote(version, obstacle.span) +
             "), which may change what SQL means";
    case budget: break;
  }
  return "the proof ran out of its budget, so the change counts as functional";
}

std::string_view name_of(NoteKind kind) {
  switch (kind) {
    case NoteKind::dialect: return "dialect";
    case NoteKind::name_case: return "name-case";
    case NoteKind::line_ends: return "line-ends";
    case NoteKind::assumption: return "assumption";
    case NoteKind::canonical: return "canonical";
    case NoteKind::mode: return "mode";
    case NoteKind::obstacle: return "obstacle";
    case NoteKind::may_fail: return "may-fail";
    case NoteKind::updatable_view: return "updatable-view";
    case NoteKind::view_dependency: return "view-dependency";
    case NoteKind::column_case: return "column-case";
    case NoteKind::template_: return "template";
    case NoteKind::variable: return "variable";
    case NoteKind::setting: return "setting";
    case NoteKind::catalog: return "catalog";
    case NoteKind::left_to_server: return "left-to-server";
    case NoteKind::not_replayed: return "not-replayed";
    case NoteKind::encoding: break;
  }
  return "encoding";
}

std::vector<Note> collect_notes(const Comparison& comparison, const Options& options) {
  std::vector<Note> notes;
  if (comparison.verdict != Verdict::identical) note_dialect(comparison, notes);
  note_options(comparison, options, notes);
  for (const prove::Obstacle& obstacle : comparison.obstacles) {
    // Its span is in the file, and not in the canonical form.
    if (options.canonical && obstacle.span.end > 0) continue;
    const Version& version = comparison.new_version;
    notes.push_back(
        {NoteKind::obstacle, describe(obstacle, version, std::to_string(version.source.line_of(obstacle.span.begin)))});
  }
  if (comparison.witness && options.schema != nullptr && !options.canonical)
    note_missing_constraint(comparison, options, notes);
  for (const prove::Caveat& caveat : comparison.caveats) notes.push_back(describe(caveat));
  if (!options.canonical && !options.by_position) note_column_case(comparison, notes);
  note_line_ends(comparison, notes);
  note_encoding(comparison, notes);
  note_damage(comparison.old_version.source, "old", notes);
  note_damage(comparison.new_version.source, "new", notes);
  return notes;
}

}  // namespace sqldistill::compare
