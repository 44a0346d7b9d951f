#include "files/moved_statements.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "compare/changes/titles.h"
#include "syntax/statement_view.h"

namespace sqldistill::files {
namespace {

using compare::Change;
using compare::Comparison;
using compare::Mark;
using compare::Spot;
using tree::NodeId;

/// A whole statement that one file lost or gained.
struct LoneStatement {
  Comparison* file = nullptr;
  bool is_added = false;
  NodeId node = tree::no_node;

  // Of one that has moved.
  const LoneStatement* partner = nullptr;
  std::string own_edits{};
  std::vector<Mark> own_marks{};
  bool loses_data = false;  ///< Through its own edits.

  [[nodiscard]] const compare::Version& version() const { return is_added ? file->new_version : file->old_version; }
  [[nodiscard]] text::Span span() const { return version().tree.span(node); }
  [[nodiscard]] std::string title() const { return compare::changes::item_of(version(), node).title(); }
};

/// A change that only adds, or only removes, whole statements.
struct LoneChange {
  Change* change = nullptr;
  std::vector<LoneStatement> statements{};
};

std::vector<LoneStatement> lone_statements_of(Comparison& file, const Change& change) {
  std::vector<LoneStatement> statements;
  for (const std::uint32_t index : change.edits) {
    const edit::Edit& edit = file.edits[index];
    const bool is_added = edit.op == edit::Op::insert;
    if ((!is_added && edit.op != edit::Op::remove) || edit.op != file.edits[change.edits[0]].op) return {};
    const LoneStatement statement{&file, is_added, is_added ? edit.new_node : edit.old_node};
    const tree::Tree& tree = statement.version().tree;
    if (statement.node == tree::root || tree.parent(statement.node) != tree::root) return {};
    if (tree.kind(statement.node) != tree::Kind::symbol) statements.push_back(statement);
  }
  return statements;
}

std::vector<LoneChange> lone_changes_of(Survey& survey) {
  std::vector<LoneChange> found;
  const auto is_canonical = [](const compare::Note& note) { return note.kind == compare::NoteKind::canonical; };
  for (Comparison& file : survey.files) {
    if (std::ranges::any_of(file.notes, is_canonical)) continue;
    for (Change& change : file.changes) {
      std::vector<LoneStatement> statements = lone_statements_of(file, change);
      if (!statements.empty()) found.push_back({&change, std::move(statements)});
    }
  }
  return found;
}

/// Compares the two statements alone. Each side can only point into its own file.
void note_own_edits(LoneStatement& removed, LoneStatement& added) {
  if (tree::same_subtree(removed.version().tree, removed.node, added.version().tree, added.node)) return;
  const auto source_of = [](const LoneStatement& statement) {
    const text::Source& whole = statement.version().source;
    return text::Source(text::File{whole.name(), std::string(whole.text(statement.span()))});
  };
  const auto add_marks = [](LoneStatement& statement, const std::vector<Mark>& marks) {
    const text::Offset start = statement.span().begin;
    for (const Mark& mark : marks) {
      if (!mark.span.empty()) statement.own_marks.push_back({{start + mark.span.begin, start + mark.span.end}});
    }
  };
  std::vector<Change> changes;
  try {
    changes = compare::compare(source_of(removed), source_of(added), {.dialect = added.file->dialect}).changes;
  } catch (const text::FileError&) {
    added.own_edits = removed.own_edits = "its text changed";
  }
  constexpr std::size_t most_named = 5;
  for (std::size_t at = 0; at < changes.size(); ++at) {
    if (at < most_named) added.own_edits += (at == 0 ? "" : ", ") + changes[at].summary;
    removed.loses_data = removed.loses_data || changes[at].is_destructive;
    for (const Spot& spot : changes[at].spots) {
      add_marks(removed, spot.old_marks);
      add_marks(added, spot.new_marks);
    }
  }
  if (changes.size() > most_named) added.own_edits += " and " + std::to_string(changes.size() - most_named) + " more";
  removed.own_edits = added.own_edits;
}

/// Pairs the definitions that are the only ones of their object on both sides.
void pair_definitions(std::vector<LoneChange>& changes, bool heeds_parameters) {
  using Object = std::tuple<syntax::ObjectKind, std::string_view, std::uint64_t>;
  std::map<Object, std::vector<LoneStatement*>> by_object;
  for (LoneChange& change : changes) {
    for (LoneStatement& statement : change.statements) {
      const tree::Tree& tree = statement.version().tree;
      const syntax::StatementView view(tree, statement.node);
      if (statement.partner != nullptr || view.action() != syntax::Action::create || view.name().empty()) continue;
      const NodeId parameters = heeds_parameters ? tree.child(statement.node, tree::Kind::parameters) : tree::no_node;
      by_object[{view.object(), view.name(), parameters == tree::no_node ? 0 : tree.content_hash(parameters)}]
          .push_back(&statement);
    }
  }
  for (auto& [object, statements] : by_object) {
    if (statements.size() != 2 || statements[0]->is_added == statements[1]->is_added ||
        statements[0]->file == statements[1]->file)
      continue;
    if (statements[0]->is_added) std::swap(statements[0], statements[1]);
    statements[0]->partner = statements[1];
    statements[1]->partner = statements[0];
    note_own_edits(*statements[0], *statements[1]);
  }
}

std::string summary_of(const LoneStatement& statement) {
  if (statement.partner == nullptr) return statement.title() + (statement.is_added ? " added" : " removed");
  return statement.title() + (statement.is_added ? " moved from " : " moved to ") +
         statement.partner->version().source.name() + (statement.own_edits.empty() ? "" : ": " + statement.own_edits);
}

void describe_moves(const LoneChange& lone) {
  const auto has_moved = [](const LoneStatement& statement) { return statement.partner != nullptr; };
  if (std::ranges::none_of(lone.statements, has_moved)) return;
  Change& change = *lone.change;
  if (std::ranges::all_of(lone.statements, has_moved)) change.kind = "statement-moved";
  const auto may_lose_data = [&](const LoneStatement& statement) {
    const bool is_table = statement.version().tree.kind(statement.node) == tree::Kind::create_table;
    return has_moved(statement) ? statement.loses_data : is_table || statement.is_added;
  };
  change.is_destructive = change.is_destructive && std::ranges::any_of(lone.statements, may_lose_data);
  change.summary.clear();
  change.spots.clear();
  change.is_repeated = false;
  // Edited statements and those that did not move are never left out of the summary.
  constexpr std::size_t most_named = 5;
  std::size_t plain_moves = 0;
  for (const LoneStatement& statement : lone.statements) {
    const bool is_plain_move = has_moved(statement) && statement.own_edits.empty();
    if (!is_plain_move || ++plain_moves <= most_named)
      change.summary += (change.summary.empty() ? "" : "; ") + summary_of(statement);
    std::vector<Mark> Spot::*const side = statement.is_added ? &Spot::new_marks : &Spot::old_marks;
    std::vector<Mark>& marks = change.spots.emplace_back().*side;
    marks = statement.own_marks;
    std::ranges::sort(marks, {}, [](const Mark& mark) { return mark.span.begin; });
    marks.insert(marks.begin(), {statement.span(), has_moved(statement)});
  }
  if (plain_moves > most_named) change.summary += "; " + std::to_string(plain_moves - most_named) + " more moved";
}

}  // namespace

void describe_moved_statements(Survey& survey) {
  std::vector<LoneChange> changes = lone_changes_of(survey);
  // Overloads of a routine differ in their parameters, which may also be what was edited.
  pair_definitions(changes, true);
  pair_definitions(changes, false);
  for (const LoneChange& lone : changes) {
    const bool was_destructive = lone.change->is_destructive;
    describe_moves(lone);
    if (was_destructive && !lone.change->is_destructive) --survey.destructive_count;
  }
}

}  // namespace sqldistill::files
