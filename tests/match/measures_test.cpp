#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "match/bigrams.h"
#include "match/distiller.h"
#include "match/order.h"
#include "match/similarity.h"
#include "support/from_notation.h"

namespace sqldistill::match {
namespace {

using testing::ElementsAre;

float dice_of(std::string_view a, std::string_view b) { return dice(Bigrams(a), Bigrams(b)); }

TEST(Dice, IsTheShareOfCommonBigrams) {
  EXPECT_FLOAT_EQ(dice_of("night", "nacht"), 0.25F);
  EXPECT_FLOAT_EQ(dice_of("total", "total"), 1);
  EXPECT_FLOAT_EQ(dice_of("100", "250"), 0);
  EXPECT_FLOAT_EQ(dice_of("a", ""), 0);
}

TEST(Dice, CountsRepeats) { EXPECT_FLOAT_EQ(dice_of("aa", "aaaa"), 0.5F); }

TEST(Dice, ReadsOnlyTheEndsOfALongText) {
  const std::string end(200, 'x');
  EXPECT_FLOAT_EQ(dice_of(end + "one" + end, end + "two" + end), 1);
}

TEST(LongestRising, PrefersLengthAndThenBonus) {
  EXPECT_THAT(longest_rising(std::vector<Ranked>{{3, 255}, {0, 0}, {1, 0}}), ElementsAre(1, 2));
  EXPECT_THAT(longest_rising(std::vector<Ranked>{{2, 0}, {1, 5}, {0, 0}}), ElementsAre(1));
  EXPECT_THAT(longest_rising(std::vector<Ranked>{{1, 0}, {1, 1}, {2, 0}}), ElementsAre(1, 2));
  EXPECT_THAT(longest_rising({}), ElementsAre());
}

double similarity_of(std::string_view before, std::string_view after) {
  const tree::Tree old_tree = support::from_notation(before);
  const tree::Tree new_tree = support::from_notation(after);
  return similarity(old_tree, new_tree, distill(old_tree, new_tree));
}

TEST(Similarity, FallsWithEachKindOfEdit) {
  constexpr std::string_view three = "arguments(column:a column:b column:c)";
  EXPECT_DOUBLE_EQ(similarity_of(three, three), 1);
  EXPECT_DOUBLE_EQ(similarity_of(three, "arguments(column:b column:c column:a)"), 3.75 / 4);
  EXPECT_DOUBLE_EQ(similarity_of(three, "arguments(column:a column:b column:x)"), 3.5 / 4);
  EXPECT_DOUBLE_EQ(similarity_of(three, "arguments(column:a column:b)"), 6.0 / 7);
  EXPECT_DOUBLE_EQ(similarity_of(three, "number:1"), 0);
}

}  // namespace
}  // namespace sqldistill::match
