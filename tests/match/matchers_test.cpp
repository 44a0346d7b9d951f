#include "match/matchers.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <stdexcept>

#include "match/work_limit.h"
#include "support/described_edits.h"
#include "support/texts.h"

namespace sqldistill::match {
namespace {

using support::repeated;
using support::sketched;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

Mapping run(std::string_view name, const std::string& before, const std::string& after,
            const std::vector<std::string>& thresholds = {}) {
  return make_matcher(name, thresholds)(sketched(before).tree, sketched(after).tree);
}

TEST(Matchers, TheDefaultComesFirst) {
  EXPECT_THAT(matcher_names(), ElementsAre("distiller", "distiller-classic", "gumtree", "merkle"));
  EXPECT_THROW(make_matcher("best"), std::invalid_argument);
}

TEST(Matchers, TheLastValueOfAThresholdCounts) {
  const auto partner = [](const std::vector<std::string>& thresholds) {
    return run("distiller-classic", "list(number:100)", "list(number:250)", thresholds).new_of(1);
  };
  EXPECT_EQ(partner({"min-dice=1", "min-dice=0"}), 1U);
  EXPECT_EQ(partner({"min-dice=0", "min-dice=1"}), tree::no_node);
}

TEST(Matchers, AWrongThresholdGetsTheListOfAll) {
  for (const std::string setting : {"height=2", "min-height", "min-height=", "min-height=0", "min-height=2.5",
                                    "min-height=-1", "min-dice=nan", "min-dice=0.5x", "min-dice=1.01", ""}) {
    EXPECT_THAT(
        [&] {
          make_matcher("gumtree", {&setting, 1});
        },
        ThrowsMessage<std::invalid_argument>(
            "cannot use the threshold '" + setting +
            "'; the matcher gumtree takes min-height (whole, 1 to "
            "1000, default 2), min-dice (0 to 1, default 0.5), max-size (whole, 0 to 2000, default 100)"));
  }
}

TEST(Matchers, PairRootsOfOneKindOnly) {
  for (const std::string_view name : matcher_names()) {
    EXPECT_EQ(run(name, "script", "script(name:a)").new_of(tree::root), tree::root) << name;
    EXPECT_EQ(run(name, "script(number:1)", "script(name:a)").new_of(tree::root), tree::root) << name;
    EXPECT_EQ(run(name, "list(name:a)", "row(name:a)").new_of(tree::root), tree::no_node) << name;
  }
}

TEST(Matchers, MerkleTakesDeepTrees) {
  const std::string nested = repeated(50'000, "call(") + "name:a" + std::string(50'000, ')');
  EXPECT_EQ(run("merkle", "script(" + nested + " number:1)", "script(" + nested + ')').new_of(50'001), 50'001U);
}

TEST(WorkLimit, RefusesTooManyNodes) {
  const std::string largest = "list(" + repeated(WorkLimit::most_nodes - 1, "star ") + ')';
  for (const std::string_view name : {"distiller-classic", "merkle"}) {
    EXPECT_EQ(run(name, largest, "list").new_of(tree::root), tree::root);
    EXPECT_THAT([&] { run(name, "list", "row(" + largest + ')'); }, ThrowsMessage<TooLarge>(HasSubstr("200000 nodes")));
  }
}

TEST(WorkLimit, RefusesTooManySteps) {
  const tree::Tree tree = sketched("list").tree;
  WorkLimit limit("merkle", tree, tree);
  limit.spend(WorkLimit::most_steps);
  EXPECT_THAT([&] { limit.spend(1); }, ThrowsMessage<TooLarge>("the merkle matcher takes at most 1000000000 steps"));
}

}  // namespace
}  // namespace sqldistill::match
