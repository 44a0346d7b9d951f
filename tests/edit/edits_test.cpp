#include "edit/edits.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "support/described_edits.h"

namespace sqldistill::edit {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

/// Two trees in notation, and a mapping given as pairs of pre-order numbers.
class Mapped {
 public:
  Mapped(std::string_view before, std::string_view after, std::initializer_list<match::Pair> pairs)
      : before_(support::sketched(before)), after_(support::sketched(after)), mapping_(before_.tree, after_.tree) {
    for (const match::Pair pair : pairs) mapping_.link(pair.old_node, pair.new_node);
    EXPECT_TRUE(support::script_applies(before_.tree, after_.tree, mapping_));
  }

  [[nodiscard]] std::vector<Edit> edits() const { return list_edits(before_.tree, after_.tree, mapping_); }
  [[nodiscard]] std::vector<Edit> all_nodes() const { return list_all_nodes(before_.tree, after_.tree, mapping_); }
  [[nodiscard]] std::vector<std::string> lines() const { return support::describe(before_, after_, edits()); }

 private:
  support::Version before_;
  support::Version after_;
  match::Mapping mapping_;
};

TEST(Edits, TheSameTreeHasNone) {
  EXPECT_THAT(Mapped("where(column:a)", "where(column:a)", {{0, 0}, {1, 1}}).edits(), IsEmpty());
}

TEST(Edits, AConnectedPieceIsOneEditWithNoNodeOnItsMissingSide) {
  const Mapped mapped("where(operation(column:a symbol:> number:1))", "where(call(function-name:f))", {{0, 0}});
  EXPECT_THAT(mapped.edits(), ElementsAre(Edit{Op::remove, 1, tree::no_node}, Edit{Op::insert, tree::no_node, 1}));
}

TEST(Edits, PartnersInsideAPieceArriveAndLeaveByMoves) {
  EXPECT_THAT(Mapped("where(column:a)", "where(call(arguments(column:a number:0)))", {{0, 0}, {1, 3}}).lines(),
              ElementsAre("insert call(arguments(column:a number:0))", "move column:a"));
  EXPECT_THAT(Mapped("where(call(arguments(column:a number:0)))", "where(column:a)", {{0, 0}, {3, 1}}).lines(),
              ElementsAre("remove call(arguments(column:a number:0))", "move column:a"));
}

TEST(Edits, APieceBelowAMovedNodeIsAnEditOfItsOwn) {
  EXPECT_THAT(
      Mapped("where(arguments(column:a))", "where(call(arguments(column:a number:0)))", {{0, 0}, {1, 2}, {2, 3}})
          .lines(),
      ElementsAre("insert call(arguments(column:a number:0))", "move arguments(column:a)", "insert number:0"));
}

TEST(Edits, RotatingAListIsOneMove) {
  EXPECT_THAT(Mapped("arguments(column:a column:b column:c)", "arguments(column:b column:c column:a)",
                     {{0, 0}, {1, 3}, {2, 1}, {3, 2}})
                  .lines(),
              ElementsAre("move column:a"));
}

TEST(Edits, OfTwoSwappedSiblingsTheSmallerMoves) {
  EXPECT_THAT(Mapped("arguments(call(column:a) column:b)", "arguments(column:b call(column:a))",
                     {{0, 0}, {1, 2}, {2, 3}, {3, 1}})
                  .lines(),
              ElementsAre("move column:b"));
}

TEST(Edits, ANodeCanMoveAndChange) {
  EXPECT_THAT(
      Mapped("where(logical:AND(column:a))", "where(call(logical:OR(column:a)))", {{0, 0}, {1, 2}, {2, 3}}).lines(),
      ElementsAre("insert call(logical:OR(column:a))", "move logical:AND(column:a)", "update AND -> OR"));
}

TEST(Edits, AreInReadingOrder) {
  EXPECT_THAT(Mapped("arguments(column:gone number:1 column:old column:kept column:last)",
                     "arguments(number:2 string:new column:kept)", {{0, 0}, {2, 1}, {4, 3}})
                  .lines(),
              ElementsAre("remove column:gone", "update 1 -> 2", "remove column:old", "insert string:new",
                          "remove column:last"));
}

TEST(Edits, TheRootCanBeReplacedWrappedOrUnwrapped) {
  EXPECT_THAT(Mapped("column:a", "number:1", {}).lines(), ElementsAre("remove column:a", "insert number:1"));
  EXPECT_THAT(Mapped("column:a", "call(column:a)", {{0, 1}}).lines(),
              ElementsAre("insert call(column:a)", "move column:a"));
  EXPECT_THAT(Mapped("call(column:a)", "column:a", {{1, 0}}).lines(),
              ElementsAre("remove call(column:a)", "move column:a"));
}

TEST(AllNodes, ListsEveryNodeOnItsOwn) {
  const Mapped mapped("where(call(column:a number:1) number:2)", "where(operation(column:a string:x) number:3)",
                      {{0, 0}, {2, 2}, {4, 4}});
  constexpr tree::NodeId none = tree::no_node;
  EXPECT_THAT(mapped.all_nodes(), ElementsAre(Edit{Op::keep, 0, 0}, Edit{Op::remove, 1, none},
                                              Edit{Op::remove, 3, none}, Edit{Op::insert, none, 1},
                                              Edit{Op::move, 2, 2}, Edit{Op::insert, none, 3}, Edit{Op::update, 4, 4}));
}

}  // namespace
}  // namespace sqldistill::edit
