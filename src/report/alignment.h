#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "report/highlights.h"

// The lines of two files, set against each other.
namespace sqldistill::report {

/// A line, or a part of a very long one.
struct Line {
  std::uint32_t number = 0;
  /// Holds the line end only where that is what changed.
  text::Span span{};
  bool is_continuation = false;
  /// The range in `Pane::highlights` of those that touch it.
  std::uint32_t first_highlight = 0;
  std::uint32_t highlight_count = 0;
};

/// One file.
struct Pane {
  const text::Source& source;
  std::vector<Highlight> highlights;
  /// None for an empty file.
  std::vector<Line> lines{};

  /// They may reach beyond the line.
  [[nodiscard]] std::span<const Highlight> highlights_on(const Line& line) const {
    return std::span(highlights).subspan(line.first_highlight, line.highlight_count);
  }
  /// Whether it has moved text, and no other highlight.
  [[nodiscard]] bool is_only_moved(const Line& line) const;
  /// The part of the highlight that lies on the line, without the indentation that it only runs through.
  [[nodiscard]] text::Span visible_part(const Highlight& highlight, const Line& line) const;
};

/// Two lines that face each other. One may be missing.
struct LinePair {
  const Line* old_line = nullptr;
  const Line* new_line = nullptr;

  [[nodiscard]] bool is_marked() const {
    return (old_line != nullptr && old_line->highlight_count > 0) ||
           (new_line != nullptr && new_line->highlight_count > 0);
  }
};

struct Stretch {
  std::span<const LinePair> pairs;
  bool is_folded = false;
};

/// Every line of both files once, in order. Lines face each other where their nodes are partners, whatever the layout.
class Alignment {
 public:
  explicit Alignment(const compare::Comparison& comparison) : Alignment(comparison, find_highlights(comparison)) {}
  Alignment(const Alignment&) = delete;
  Alignment& operator=(const Alignment&) = delete;

  [[nodiscard]] const Pane& old_pane() const { return old_; }
  [[nodiscard]] const Pane& new_pane() const { return new_; }
  [[nodiscard]] std::span<const LinePair> pairs() const { return pairs_; }

  [[nodiscard]] bool has_same_text(const LinePair& pair) const;
  /// The ids of the changes that are on this one of `pairs()` and not on the one before, rising.
  [[nodiscard]] std::vector<std::uint32_t> changes_starting_at(const LinePair& pair) const;
  /// All pairs. Those further than `context` from a highlight are folded; in a cosmetic file, from any difference.
  [[nodiscard]] std::vector<Stretch> fold(unsigned context) const;

 private:
  Alignment(const compare::Comparison& comparison, Highlights highlights);

  [[nodiscard]] std::vector<std::uint32_t> changes_on(const LinePair& pair) const;

  Pane old_;
  Pane new_;
  std::vector<LinePair> pairs_;
  bool is_cosmetic_;
};

/// Such as "12 unchanged lines".
std::string describe_fold(const Stretch& stretch);

}  // namespace sqldistill::report
