#include "tree/tree.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tree/notation.h"
#include "tree/tree_builder.h"

namespace sqldistill::tree {
namespace {

// The tree of `where a > 1`, with the given right side.
Tree filter(std::string_view bound, std::string_view source = {}, const std::vector<text::Span>& comments = {}) {
  TreeBuilder builder;
  builder.open(Kind::where, "", {0, 11});
  builder.open(Kind::operation, "", {6, 11});
  builder.leaf(Kind::column, "a", {6, 7});
  builder.leaf(Kind::symbol, ">", {8, 9});
  builder.leaf(Kind::number, bound, {10, 11});
  builder.close();
  builder.close();
  return std::move(builder).finish(source, comments);
}

TEST(Tree, KnowsSizesHeightsAndRelatives) {
  const Tree tree = filter("1");
  EXPECT_EQ(to_notation(tree), "where(operation(column:a symbol:> number:1))");
  EXPECT_EQ(tree.size(root), 5U);
  EXPECT_EQ(tree.height(root), 3U);
  EXPECT_EQ(tree.parent(4), 1U);
  EXPECT_EQ(tree.child(1, Kind::number), 4U);
  EXPECT_EQ(tree.child(1, Kind::string), no_node);
}

TEST(Tree, ValuesChangeTheContentHashButNotTheStructureHash) {
  const Tree one = filter("1");
  const Tree two = filter("2");
  EXPECT_NE(one.content_hash(root), two.content_hash(root));
  EXPECT_EQ(one.structure_hash(root), two.structure_hash(root));
  EXPECT_FALSE(same_tree(one, two));
  EXPECT_TRUE(same_subtree(one, 2, two, 2));
}

TEST(Tree, ACopiedSubtreeIsLikeOneBuiltNodeByNode) {
  const Tree original = filter("1");
  TreeBuilder builder;
  builder.open(Kind::script, "shifts the values", {});
  builder.leaf(Kind::number, "7", {});
  builder.copy(original, root);
  builder.copy(original, 4);
  builder.close();
  const Tree tree = std::move(builder).finish();
  EXPECT_TRUE(same_subtree(tree, 2, original, root));
  EXPECT_EQ(tree.parent(2), root);
  EXPECT_EQ(tree.parent(6), 3U);
  EXPECT_EQ(tree.value(7), "1");
  EXPECT_EQ(tree.height(root), 4U);
}

TEST(Tree, CommentsAttachToTheirLineAndLeaveEqualityAlone) {
  const Tree tree = filter("1", "where a > 1 -- x\n-- y", {{12, 16}, {17, 21}});
  EXPECT_EQ(tree.comments()[0].node, 4U);
  EXPECT_EQ(tree.comments()[1].node, root);
  EXPECT_TRUE(same_tree(tree, filter("1")));
}

TEST(Kind, NamesUseHyphens) { EXPECT_EQ(name_of(Kind::select_item), "select-item"); }

}  // namespace
}  // namespace sqldistill::tree
