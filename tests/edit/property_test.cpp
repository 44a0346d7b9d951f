#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "edit/edits.h"
#include "edit/partial.h"
#include "edit/script.h"
#include "match/distiller.h"
#include "match/matchers.h"
#include "match/similarity.h"
#include "support/sql_edits.h"
#include "support/sql_generator.h"

namespace sqldistill::edit {
namespace {

using support::Version;
using tree::no_node;
using tree::NodeId;

/// Runs `check` on a generated script and an edited version of it, for many seeds.
template <typename Check>
void for_edited_scripts(const Check& check, std::uint32_t seeds = 500) {
  for (std::uint32_t seed = 0; seed < seeds && !testing::Test::HasFailure(); ++seed) {
    support::SqlGenerator generator(seed);
    const Version before = support::parsed(generator.sql());
    for (std::uint32_t edits = 0; edits <= seed % 8; ++edits) generator.edit();
    const Version after = support::parsed(generator.sql());
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + before.text + "\n--\n" + after.text);
    check(before.tree, after.tree, seed);
  }
}

/// Any one-to-one pairing of nodes of one kind, however senseless.
match::Mapping arbitrary_mapping(const tree::Tree& old_tree, const tree::Tree& new_tree, std::uint32_t seed) {
  support::Random random(seed);
  match::Mapping mapping(old_tree, new_tree);
  for (NodeId tries = 0; tries < old_tree.node_count() * (seed % 40); ++tries) {
    const auto old_node = static_cast<NodeId>(random.below(old_tree.node_count()));
    const auto new_node = static_cast<NodeId>(random.below(new_tree.node_count()));
    const bool free = mapping.new_of(old_node) == no_node && mapping.old_of(new_node) == no_node;
    if (free && old_tree.kind(old_node) == new_tree.kind(new_node)) mapping.link(old_node, new_node);
  }
  return mapping;
}

/// Runs `check` with each matcher. The default gets the most seeds, since nearly every run uses it.
template <typename Check>
void for_every_matcher(const Check& check) {
  for (const std::string_view name : match::matcher_names()) {
    SCOPED_TRACE(name);
    const match::Matcher matcher = match::make_matcher(name);
    for_edited_scripts([&](const tree::Tree& old_tree, const tree::Tree& new_tree,
                           std::uint32_t) { check(old_tree, new_tree, matcher); },
                       name == match::matcher_names().front() ? 500 : 120);
  }
}

TEST(Property, ApplyingTheScriptGivesTheNewTree) {
  for_every_matcher([](const tree::Tree& old_tree, const tree::Tree& new_tree, const match::Matcher& matcher) {
    const match::Mapping mapping = matcher(old_tree, new_tree);
    EXPECT_TRUE(support::script_applies(old_tree, new_tree, mapping));
    EXPECT_TRUE(support::script_applies(new_tree, old_tree, matcher(new_tree, old_tree)));
    EXPECT_EQ(make_script(old_tree, new_tree, mapping).size(), list_edits(old_tree, new_tree, mapping).size());
  });
}

TEST(Property, TheScriptOfAnyMappingApplies) {
  for_edited_scripts([](const tree::Tree& old_tree, const tree::Tree& new_tree, std::uint32_t seed) {
    EXPECT_TRUE(support::script_applies(old_tree, new_tree, arbitrary_mapping(old_tree, new_tree, seed)));
  });
}

TEST(Property, ApplyingSomeEditsLeadsFromTheOldTreeToTheNew) {
  unsigned halfway = 0;
  for_edited_scripts([&](const tree::Tree& old_tree, const tree::Tree& new_tree, std::uint32_t) {
    const match::Mapping mapping = match::distill(old_tree, new_tree);
    const std::vector<Edit> edits = list_edits(old_tree, new_tree, mapping);
    const auto gives = [&](std::size_t count, const tree::Tree& expected) {
      const std::optional<tree::Tree> result = apply_some(old_tree, new_tree, mapping, std::span(edits).first(count));
      return result && tree::same_tree(*result, expected);
    };
    EXPECT_TRUE(gives(0, old_tree));
    EXPECT_TRUE(gives(edits.size(), new_tree));
    if (edits.size() < 2 || edits.front().op != Op::update) return;
    ++halfway;
    EXPECT_FALSE(gives(1, old_tree) || gives(1, new_tree));
  });
  EXPECT_GT(halfway, 10U);
}

TEST(Property, PartnersAreMutualAndOfOneKind) {
  for_every_matcher([](const tree::Tree& old_tree, const tree::Tree& new_tree, const match::Matcher& matcher) {
    const match::Mapping mapping = matcher(old_tree, new_tree);
    for (NodeId node = 0; node < old_tree.node_count(); ++node) {
      if (mapping.new_of(node) == no_node) continue;
      ASSERT_EQ(mapping.old_of(mapping.new_of(node)), node);
      ASSERT_EQ(old_tree.kind(node), new_tree.kind(mapping.new_of(node)));
    }
  });
}

TEST(Property, OnlyTheSameTreeHasNoEditsAndFullSimilarity) {
  for_edited_scripts([](const tree::Tree& old_tree, const tree::Tree& new_tree, std::uint32_t) {
    const match::Mapping mapping = match::distill(old_tree, new_tree);
    const double similarity = match::similarity(old_tree, new_tree, mapping);
    EXPECT_THAT(similarity, testing::AllOf(testing::Gt(0), testing::Le(1)));
    EXPECT_EQ(similarity == 1, tree::same_tree(old_tree, new_tree));
    EXPECT_EQ(list_edits(old_tree, new_tree, mapping).empty(), tree::same_tree(old_tree, new_tree));
  });
}

TEST(Property, TheLongFormNamesEveryNode) {
  for_edited_scripts([](const tree::Tree& old_tree, const tree::Tree& new_tree, std::uint32_t) {
    std::vector<bool> old_named(old_tree.node_count());
    std::vector<bool> new_named(new_tree.node_count());
    for (const Edit& edit : list_all_nodes(old_tree, new_tree, match::distill(old_tree, new_tree))) {
      if (edit.old_node != no_node) old_named[edit.old_node] = true;
      if (edit.new_node != no_node) new_named[edit.new_node] = true;
    }
    EXPECT_EQ(std::ranges::count(old_named, false) + std::ranges::count(new_named, false), 0);
  });
}

TEST(Property, ChangedNumbersAreJustUpdates) {
  for (std::uint32_t seed = 0; seed < 500; ++seed) {
    support::SqlGenerator generator(seed);
    const std::string before = generator.sql();
    std::size_t changed = 0;
    while (changed < 3 && generator.change_number()) ++changed;
    ASSERT_THAT(support::sql_edits(before, generator.sql()),
                testing::AllOf(testing::SizeIs(changed), testing::Each(testing::StartsWith("update"))))
        << before << "\n--\n"
        << generator.sql();
  }
}

}  // namespace
}  // namespace sqldistill::edit
