#include "match/distiller/alignment.h"

#include <algorithm>

namespace sqldistill::match::distiller {
namespace {

// The band holds about this many cells, or more where it would be narrower than the least reach.
constexpr std::uint32_t cell_budget = 8192;
constexpr std::uint32_t least_reach = 8;

/// The new positions that one old position is compared with. Both bounds rise from row to row.
struct Row {
  std::uint32_t begin;
  std::uint32_t end;
  std::size_t first_cell;
};

enum class Choice : std::uint8_t { skip_old, skip_new, pair };

std::vector<Row> lay_band(Positions ends, std::uint32_t reach, std::vector<Positions> path) {
  path.push_back(ends);
  std::vector<Row> rows;
  rows.reserve(ends.old_index);
  std::size_t cells = 0;
  Positions from;
  for (const Positions to : path) {
    const auto centre = [&](std::uint32_t row) {
      const std::uint64_t rise = to.new_index - from.new_index;
      return from.new_index +
             static_cast<std::uint32_t>(rise * (row - from.old_index) / (to.old_index - from.old_index));
    };
    for (std::uint32_t row = from.old_index; row < to.old_index; ++row) {
      const std::uint32_t begin = centre(row) - std::min(centre(row), reach);
      const std::uint32_t end = std::min(centre(row + 1) + reach, ends.new_index);
      rows.push_back({begin, end, cells});
      cells += end - begin;
    }
    from = to;
  }
  return rows;
}

std::vector<Choice> choose(const std::vector<Row>& rows, const std::function<float(Positions)>& score) {
  std::vector<Choice> choices;
  std::vector<double> best{0};  // For the rows so far and each number of new items.
  for (std::uint32_t old_index = 0; old_index < rows.size(); ++old_index) {
    const Row row = rows[old_index];
    best.resize(row.end + 1, double{best.back()});
    double diagonal = best[row.begin];
    for (std::uint32_t new_index = row.begin; new_index < row.end; ++new_index) {
      const double paired = diagonal + score({old_index, new_index});
      double& cell = best[new_index + 1];
      diagonal = cell;
      if (paired > cell && paired > best[new_index]) {
        cell = paired;
        choices.push_back(Choice::pair);
      } else if (best[new_index] > cell) {
        cell = best[new_index];
        choices.push_back(Choice::skip_new);
      } else {
        choices.push_back(Choice::skip_old);
      }
    }
  }
  return choices;
}

}  // namespace

std::vector<Positions> best_alignment(Positions ends, const std::function<std::vector<Positions>()>& guides,
                                      const std::function<float(Positions)>& score) {
  if (ends.old_index == 0 || ends.new_index == 0) return {};
  const std::uint32_t reach = std::max(least_reach, cell_budget / ends.old_index);
  const bool searched_in_full = reach >= ends.new_index;
  const std::vector<Row> rows = lay_band(ends, reach, searched_in_full ? std::vector<Positions>{} : guides());
  const std::vector<Choice> choices = choose(rows, score);

  std::vector<Positions> pairs;
  for (Positions left = ends; left.old_index > 0;) {
    const Row row = rows[left.old_index - 1];
    left.new_index = std::min(left.new_index, row.end);
    const Choice choice =
        left.new_index <= row.begin ? Choice::skip_old : choices[row.first_cell + (left.new_index - 1 - row.begin)];
    if (choice != Choice::skip_new) --left.old_index;
    if (choice != Choice::skip_old) --left.new_index;
    if (choice == Choice::pair) pairs.push_back(left);
  }
  std::ranges::reverse(pairs);
  return pairs;
}

}  // namespace sqldistill::match::distiller
