#include "text/line_diff.h"

#include <algorithm>
#include <unordered_map>

namespace sqldistill::text {
namespace {

/// One search tries at most this many insertions and removals, which bounds the time per line.
constexpr int search_depth = 256;

/// Indices into the old and the new list.
struct Point {
  int x = 0;
  int y = 0;

  friend bool operator==(Point, Point) = default;
};

/// A list reduced to the lines that both sides hold, as numbers: the others cannot match.
struct Shared {
  std::vector<int> ids;
  std::vector<std::uint32_t> lines;
};

/// Finds a common subsequence: by Myers' search where the lists are close, else between lines that occur once on each
/// side (as patience diff does), going on from the furthest point whenever a search runs out.
class Aligner {
 public:
  Aligner(std::span<const int> old_ids, std::span<const int> new_ids) : old_(old_ids), new_(new_ids) {}

  std::vector<Point> align(std::size_t id_count) && {
    const Point end{static_cast<int>(old_.size()), static_cast<int>(new_.size())};
    if (end == Point{} || search({}, end) == end) return std::move(matches_);
    matches_.clear();
    Point from;
    for (const Point anchor : find_anchors(id_count)) {
      align_gap(from, anchor);
      matches_.push_back(anchor);
      from = {anchor.x + 1, anchor.y + 1};
    }
    align_gap(from, end);
    return std::move(matches_);
  }

 private:
  static constexpr int unreached = -1;

  void align_gap(Point from, Point to) {
    while (from.x < to.x && from.y < to.y) from = search(from, to);
  }

  /// The furthest x on a diagonal (x - y, both counted from the start of the search) after `cost` edits.
  int& furthest(int cost, int diagonal) { return furthest_[cost * (cost + 1) / 2 + (diagonal + cost) / 2]; }

  struct Step {
    int x = unreached;
    int previous_diagonal = 0;
  };

  /// The better edit that leads onto `diagonal` without leaving a grid of that size.
  Step step_onto(int cost, int diagonal, Point size) {
    if (cost == 0) return {0, 0};
    Step best;
    if (diagonal < cost) {
      const int x = furthest(cost - 1, diagonal + 1);
      if (x != unreached && x - diagonal <= size.y) best = {x, diagonal + 1};
    }
    if (diagonal > -cost) {
      const int x = furthest(cost - 1, diagonal - 1);
      if (x != unreached && x < size.x && x + 1 > best.x) best = {x + 1, diagonal - 1};
    }
    return best;
  }

  /// Records the matches on the best path from `from` towards `to`, and returns where that path ends.
  Point search(Point from, Point to) {
    const Point size{to.x - from.x, to.y - from.y};
    furthest_.clear();
    Point best;
    int best_cost = 0;
    for (int cost = 0; cost <= search_depth && best != size; ++cost) {
      for (int diagonal = -cost; diagonal <= cost; diagonal += 2) {
        const int x = step_onto(cost, diagonal, size).x;
        if (x == unreached) {
          furthest_.push_back(unreached);
          continue;
        }
        Point at{x, x - diagonal};
        while (at.x < size.x && at.y < size.y && old_[from.x + at.x] == new_[from.y + at.y]) at = {at.x + 1, at.y + 1};
        furthest_.push_back(at.x);
        if (at.x + at.y > best.x + best.y) {
          best = at;
          best_cost = cost;
        }
      }
    }
    record_path(from, size, best_cost, best.x - best.y);
    return {from.x + best.x, from.y + best.y};
  }

  void record_path(Point from, Point size, int cost, int diagonal) {
    const auto first = static_cast<std::ptrdiff_t>(matches_.size());
    for (; cost >= 0; --cost) {
      const Step step = step_onto(cost, diagonal, size);
      for (int x = furthest(cost, diagonal) - 1; x >= step.x; --x) {
        matches_.push_back({from.x + x, from.y + x - diagonal});
      }
      diagonal = step.previous_diagonal;
    }
    std::reverse(matches_.begin() + first, matches_.end());
  }

  /// The longest run, in order on both sides, of lines that each side holds once.
  [[nodiscard]] std::vector<Point> find_anchors(std::size_t id_count) const {
    static constexpr int none = -1;
    const auto only_places = [id_count](std::span<const int> ids) {
      constexpr int several = -2;
      std::vector<int> places(id_count, none);
      for (int at = 0; const int id : ids) {
        places[id] = places[id] == none ? at : several;
        ++at;
      }
      return places;
    };
    const std::vector<int> old_places = only_places(old_);
    const std::vector<int> new_places = only_places(new_);
    const auto partner = [&](int x) { return new_places[old_[x]]; };

    std::vector<int> run_ends;
    std::vector<int> before(old_.size(), none);
    for (int x = 0; x < static_cast<int>(old_.size()); ++x) {
      if (old_places[old_[x]] != x || partner(x) < 0) continue;
      const auto run = std::ranges::lower_bound(run_ends, partner(x), {}, partner);
      if (run != run_ends.begin()) before[x] = *(run - 1);
      if (run == run_ends.end()) {
        run_ends.push_back(x);
      } else {
        *run = x;
      }
    }
    std::vector<Point> anchors;
    for (int x = run_ends.empty() ? none : run_ends.back(); x != none; x = before[x])
      anchors.push_back({x, partner(x)});
    std::ranges::reverse(anchors);
    return anchors;
  }

  std::span<const int> old_;
  std::span<const int> new_;
  std::vector<int> furthest_;
  std::vector<Point> matches_;
};

/// The hunk that is left once the lines that both lists start and end with are set aside.
Hunk trim_equal_ends(std::span<const std::string_view> old_lines, std::span<const std::string_view> new_lines) {
  const auto prefix = static_cast<std::uint32_t>(std::ranges::mismatch(old_lines, new_lines).in1 - old_lines.begin());
  Hunk rest{prefix, static_cast<std::uint32_t>(old_lines.size()), prefix, static_cast<std::uint32_t>(new_lines.size())};
  while (rest.old_end > prefix && rest.new_end > prefix && old_lines[rest.old_end - 1] == new_lines[rest.new_end - 1]) {
    --rest.old_end;
    --rest.new_end;
  }
  return rest;
}

}  // namespace

std::vector<Hunk> diff_lines(std::span<const std::string_view> old_lines, std::span<const std::string_view> new_lines) {
  const Hunk rest = trim_equal_ends(old_lines, new_lines);

  std::unordered_map<std::string_view, int> ids(rest.old_end - rest.old_begin);
  std::vector<int> old_ids;
  for (std::uint32_t line = rest.old_begin; line < rest.old_end; ++line) {
    old_ids.push_back(ids.try_emplace(old_lines[line], static_cast<int>(ids.size())).first->second);
  }
  Shared old_shared;
  Shared new_shared;
  std::vector<bool> is_in_new(ids.size());
  for (std::uint32_t line = rest.new_begin; line < rest.new_end; ++line) {
    const auto found = ids.find(new_lines[line]);
    if (found == ids.end()) continue;
    is_in_new[found->second] = true;
    new_shared.ids.push_back(found->second);
    new_shared.lines.push_back(line);
  }
  for (std::uint32_t line = rest.old_begin; line < rest.old_end; ++line) {
    const int id = old_ids[line - rest.old_begin];
    if (!is_in_new[id]) continue;
    old_shared.ids.push_back(id);
    old_shared.lines.push_back(line);
  }

  std::vector<Hunk> hunks;
  Hunk open = rest;
  const auto close_before = [&](std::uint32_t old_line, std::uint32_t new_line) {
    if (old_line > open.old_begin || new_line > open.new_begin) {
      hunks.push_back({open.old_begin, old_line, open.new_begin, new_line});
    }
    open.old_begin = old_line + 1;
    open.new_begin = new_line + 1;
  };
  for (const Point match : Aligner(old_shared.ids, new_shared.ids).align(ids.size())) {
    close_before(old_shared.lines[match.x], new_shared.lines[match.y]);
  }
  close_before(rest.old_end, rest.new_end);
  return hunks;
}

}  // namespace sqldistill::text
