#include "report/text.h"

#include <algorithm>
#include <iterator>
#include <map>

#include "report/summary.h"
#include "report/text_excerpts.h"
#include "text/escape.h"

namespace sqldistill::report {
namespace {

using compare::Change;
using compare::Spot;

/// Of a change that is the same in many places, this many are shown, and this many more are given by their lines.
constexpr std::size_t repetitions_shown = 3;
constexpr std::size_t repetitions_listed = 12;
constexpr std::size_t verdict_width = 12;
/// In a longer heading the summary gets a line of its own.
constexpr std::size_t heading_width = 120;

std::span<const Spot> shown_spots(const Change& change) {
  const bool is_folded = change.is_repeated && change.spots.size() > repetitions_shown + 1;
  return std::span(change.spots).first(is_folded ? repetitions_shown : change.spots.size());
}

class TextWriter {
 public:
  TextWriter(Output& out, const compare::Comparison& comparison, const TextStyle& style)
      : out_(out),
        comparison_(comparison),
        old_(comparison.old_version.source),
        new_(comparison.new_version.source),
        style_(style),
        excerpts_(out, old_, new_, style) {}

  void write() {
    write_verdict();
    write_changes();
    write_comments();
    const bool has_body = !comparison_.changes.empty() || !comparison_.comments.empty();
    if (has_body) out_ << '\n';
    if (!comparison_.rules.empty()) {
      out_ << style_.faint << "proved by:";
      for (std::string_view separator = " "; const std::string_view rule : comparison_.rules) {
        out_ << std::exchange(separator, ", ") << rule;
      }
      out_ << style_.reset << '\n';
    }
    for (const compare::Note& note : comparison_.notes) {
      out_ << style_.faint << "note: " << text::escape_for_terminal(note.text) << style_.reset << '\n';
    }
    if (has_body) out_ << text::escape_for_terminal(summary_of(comparison_)) << '\n';
  }

 private:
  void write_verdict() {
    out_ << style_.bold << text::escape_for_terminal(project::path_of(comparison_)) << ": "
         << color_of(comparison_.verdict, style_) << name_of(comparison_.verdict) << style_.reset;
    if (const std::string status = status_of(comparison_); !status.empty()) out_ << " (" << text::escape_for_terminal(status) << ')';
    out_ << '\n';
  }

  /// Changes that share a line stand one above the other, over one copy of it.
  void write_changes() {
    std::vector<const Change*> changes;
    for (const Change& change : comparison_.changes) changes.push_back(&change);
    std::ranges::stable_sort(changes, std::greater<>(), &Change::verdict);
    if (!changes.empty()) out_ << '\n';

    for (std::size_t begin = 0, end = 1; begin < changes.size(); begin = end++) {
      while (end < changes.size() && share_line(*changes[begin], *changes[end])) ++end;
      write_stack(std::span(changes).subspan(begin, end - begin));
    }
  }

  [[nodiscard]] bool share_line(const Change& first, const Change& second) const {
    if (first.spots.empty() || second.spots.empty()) return false;
    return excerpts_.share_line(first.spots.front(), second.spots.front()) ||
           excerpts_.share_line(shown_spots(first).back(), second.spots.front());
  }

  void write_stack(std::span<const Change* const> stack) {
    std::vector<Spot> spots;
    for (const Change* change : stack) {
      write_heading(*change);
      std::ranges::copy(shown_spots(*change), std::back_inserter(spots));
    }
    if (stack.size() > 1) sort_by_position(spots);
    excerpts_.write(spots);
    for (const Change* change : stack) write_other_places(*change, stack.size() > 1);
  }

  /// By the new file. A spot that is only in the old one goes with the spot that comes before it there.
  static void sort_by_position(std::vector<Spot>& spots) {
    std::map<text::Offset, text::Offset> new_of_old{{0, 0}};
    for (const Spot& spot : spots) {
      if (spot.old_marks.empty() || spot.new_marks.empty()) continue;
      new_of_old[spot.old_marks.front().span.begin] = spot.new_marks.front().span.begin;
    }
    std::vector<std::pair<text::Offset, Spot>> placed;
    for (Spot& spot : spots) {
      const text::Offset position = spot.new_marks.empty()
                                        ? std::prev(new_of_old.upper_bound(spot.old_marks.front().span.begin))->second
                                        : spot.new_marks.front().span.begin;
      placed.emplace_back(position, std::move(spot));
    }
    std::ranges::stable_sort(placed, {}, &std::pair<text::Offset, Spot>::first);
    std::ranges::transform(placed, spots.begin(), [](auto& entry) { return std::move(entry.second); });
  }

  void write_heading(const Change& change) {
    const std::string id = std::to_string(change.id);
    const std::size_t id_width = std::max(std::to_string(comparison_.changes.size()).size(), std::size_t{3});
    const std::string_view verdict = name_of(change.verdict);
    out_ << std::string(id_width - std::min(id_width, id.size()), ' ') << id << ' ' << color_of(change.verdict, style_)
         << verdict << style_.reset << std::string(verdict_width - verdict.size(), ' ');
    if (!change.where.empty()) {
      const std::size_t indentation = id_width + 1 + verdict_width;
      const bool fits = indentation + change.where.size() + 2 + change.summary.size() <= heading_width;
      out_ << text::escape_for_terminal(change.where) << (fits ? ": " : ":\n" + std::string(indentation, ' '));
    }
    out_ << style_.bold << text::escape_for_terminal(change.summary) << style_.reset << '\n';
  }

  void write_other_places(const Change& change, bool needs_id) {
    const std::span<const Spot> rest = std::span(change.spots).subspan(shown_spots(change).size());
    if (rest.empty()) return;
    const bool is_removal = rest.front().new_marks.empty();
    std::vector<std::uint32_t> lines;
    for (const Spot& spot : rest) {
      const std::vector<compare::Mark>& marks = is_removal ? spot.old_marks : spot.new_marks;
      if (marks.empty()) continue;
      const std::uint32_t line = (is_removal ? old_ : new_).line_of(marks.front().span.begin);
      if (lines.empty() || lines.back() != line) lines.push_back(line);
    }
    std::string remark = needs_id ? "change " + std::to_string(change.id) + " also at " : "also at ";
    remark.append(is_removal ? "old " : "").append(lines.size() == 1 ? "line " : "lines ");
    for (std::size_t at = 0; at < std::min(lines.size(), repetitions_listed); ++at) {
      remark.append(at == 0 ? "" : ", ").append(std::to_string(lines[at]));
    }
    if (lines.size() > repetitions_listed)
      remark += " and " + std::to_string(lines.size() - repetitions_listed) + " more";
    excerpts_.write_remark(remark);
  }

  /// Leaves out those that came or went on lines that are already shown.
  void write_comments() {
    std::vector<Spot> spots;
    for (const compare::CommentEdit& comment : comparison_.comments) {
      if (comment.old_span && comment.new_span) {
        std::ranges::move(compare::diff_text(old_, *comment.old_span, new_, *comment.new_span),
                          std::back_inserter(spots));
        continue;
      }
      Spot spot;
      if (comment.old_span) spot.old_marks.push_back({*comment.old_span});
      if (comment.new_span) spot.new_marks.push_back({*comment.new_span});
      if (!excerpts_.was_shown(spot)) spots.push_back(std::move(spot));
    }
    if (spots.empty()) return;
    out_ << "\n    " << style_.bold << "comments" << style_.reset << '\n';
    excerpts_.write(spots);
  }

  Output& out_;
  const compare::Comparison& comparison_;
  const text::Source& old_;
  const text::Source& new_;
  const TextStyle& style_;
  ExcerptWriter excerpts_;
};

}  // namespace

void write_text(Output& out, const compare::Comparison& comparison, const Options& options) {
  TextWriter(out, comparison, options.color ? color_style : plain_style).write();
}

}  // namespace sqldistill::report
