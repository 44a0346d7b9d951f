#include "edit/apply.h"

#include <gtest/gtest.h>

#include "support/from_notation.h"
#include "tree/notation.h"

namespace sqldistill::edit {
namespace {

using tree::Kind;

// Handles: 0 where, 1 call, 2 column:a, 3 column:b, 4 number:1.
std::string applied(const Script& script) {
  return tree::to_notation(edit::apply(support::from_notation("where(call(column:a column:b) number:1)"), script));
}

TEST(Apply, ExecutesEachKindOfStep) {
  EXPECT_EQ(applied({}), "where(call(column:a column:b) number:1)");
  EXPECT_EQ(applied({Update{4, "2"}}), "where(call(column:a column:b) number:2)");
  EXPECT_EQ(applied({Remove{1}}), "where(number:1)");
  EXPECT_EQ(applied({Move{4, {1, 2}}}), "where(call(column:a number:1 column:b))");
  EXPECT_EQ(applied({Insert{{{Kind::arguments, ""}, {Kind::string, "x", 5}}, {.parent = 0}}}),
            "where(arguments(string:x) call(column:a column:b) number:1)");
}

TEST(Apply, MovesNodesOutOfARemovedPieceAndIntoAnInsertedOne) {
  EXPECT_EQ(applied({Remove{1}, Insert{{{Kind::arguments, ""}}, {0, 4}}, Move{3, {.parent = 5}}}),
            "where(number:1 arguments(column:b))");
}

TEST(Apply, RefusesAScriptThatDoesNotFit) {
  EXPECT_THROW(applied({Update{9, "x"}}), ScriptMismatch);
  EXPECT_THROW(applied({Move{4, {.parent = 9}}}), ScriptMismatch);
  EXPECT_THROW(applied({Move{4, {0, 2}}}), ScriptMismatch);
  EXPECT_THROW(applied({Move{1, {.parent = 2}}}), ScriptMismatch);
  EXPECT_THROW(applied({Remove{0}}), ScriptMismatch);
  EXPECT_THROW(applied({Remove{4}, Remove{4}}), ScriptMismatch);
  EXPECT_THROW(applied({Remove{4}, Move{4, {.parent = 1}}}), ScriptMismatch);
  EXPECT_THROW(applied({Insert{{}, {.parent = 0}}}), ScriptMismatch);
  EXPECT_THROW(applied({Insert{{{Kind::call, ""}, {Kind::number, "2", 0}}, {.parent = 0}}}), ScriptMismatch);
}

}  // namespace
}  // namespace sqldistill::edit
