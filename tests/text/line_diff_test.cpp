#include "text/line_diff.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <string>

namespace sqldistill::text {
namespace {

using Lines = std::vector<std::string>;

std::vector<Hunk> diff(const Lines& old_lines, const Lines& new_lines) {
  return diff_lines(std::vector<std::string_view>(old_lines.begin(), old_lines.end()),
                    std::vector<std::string_view>(new_lines.begin(), new_lines.end()));
}

/// The number of old lines that the diff keeps, after checking that it leads to the new lines.
std::size_t kept_lines(const Lines& old_lines, const Lines& new_lines) {
  Lines result;
  std::size_t kept = old_lines.size();
  std::uint32_t next = 0;
  for (const Hunk hunk : diff(old_lines, new_lines)) {
    result.insert(result.end(), old_lines.begin() + next, old_lines.begin() + hunk.old_begin);
    result.insert(result.end(), new_lines.begin() + hunk.new_begin, new_lines.begin() + hunk.new_end);
    kept -= hunk.old_end - hunk.old_begin;
    next = hunk.old_end;
  }
  result.insert(result.end(), old_lines.begin() + next, old_lines.end());
  EXPECT_TRUE(result == new_lines);
  return kept;
}

std::size_t longest_common_length(const Lines& a, const Lines& b) {
  std::vector<std::size_t> row(b.size() + 1);
  for (const std::string& line : a) {
    const std::vector<std::size_t> above = row;
    for (std::size_t at = 0; at < b.size(); ++at) {
      row[at + 1] = line == b[at] ? above[at] + 1 : std::max(above[at + 1], row[at]);
    }
  }
  return row.back();
}

Lines random_lines(std::mt19937& random, std::size_t count, std::size_t distinct) {
  Lines lines(count);
  for (std::string& line : lines) line = std::to_string(random() % distinct);
  return lines;
}

TEST(LineDiff, GivesReplacedRanges) {
  EXPECT_EQ(diff({"a", "b", "c", "d"}, {"a", "x", "c", "d", "e"}), (std::vector<Hunk>{{1, 2, 1, 2}, {4, 4, 4, 5}}));
  EXPECT_EQ(diff({"a"}, {}), (std::vector<Hunk>{{0, 1, 0, 0}}));
  EXPECT_EQ(diff({"a"}, {"a"}), std::vector<Hunk>{});
}

TEST(LineDiff, IsShortestForSmallInputs) {
  std::mt19937 random(1);
  for (int round = 0; round < 2000; ++round) {
    const Lines old_lines = random_lines(random, random() % 30, 1 + random() % 8);
    const Lines new_lines = random_lines(random, random() % 30, 1 + random() % 8);
    ASSERT_EQ(kept_lines(old_lines, new_lines), longest_common_length(old_lines, new_lines)) << "round " << round;
  }
}

TEST(LineDiff, KeepsMostOfALargeRepetitiveInput) {
  std::mt19937 random(1);
  EXPECT_GT(kept_lines(random_lines(random, 20'000, 2), random_lines(random, 20'000, 2)), 15'000U);
}

TEST(LineDiff, FindsALargeMovedBlock) {
  Lines old_lines(50'000);
  for (std::size_t at = 0; at < old_lines.size(); ++at) old_lines[at] = std::to_string(at);
  Lines new_lines = old_lines;
  std::rotate(new_lines.begin(), new_lines.begin() + 5000, new_lines.end());
  EXPECT_EQ(kept_lines(old_lines, new_lines), 45'000U);
}

}  // namespace
}  // namespace sqldistill::text
