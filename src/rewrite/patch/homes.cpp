#include "rewrite/patch/homes.h"

#include <algorithm>
#include <set>

#include "compare/changes/roles.h"
#include "rewrite/patch/labels.h"

namespace sqldistill::rewrite::patching {
namespace homes {
namespace {

using tree::Kind;
using tree::NodeId;

constexpr std::size_t words_recorded = 12;
/// More, so that a few insertions push none of those out.
constexpr NodeId nodes_searched = 400;

bool is_word(const tree::Tree& tree, NodeId node) {
  return compare::changes::is_name_or_value(tree, node) && !tree.value(node).empty();
}

/// The tables come first, since they say most.
Label home_label(const tree::Tree& tree, NodeId home, Position position) {
  const NodeId end = std::min(position.right, tree.end(position.parent));
  Label label{tree.kind(home)};
  for (const bool takes_tables : {true, false}) {
    for (NodeId node = home;
         node < std::min(tree.end(home), home + nodes_searched / 2) && label.words.size() < words_recorded; ++node) {
      if ((node >= position.first && node < end) || !is_word(tree, node) ||
          (tree.kind(node) == Kind::table_name) != takes_tables)
        continue;
      std::string word(first_words(tree, node, 1).front());
      if (std::ranges::count(label.words, word) == 0) label.words.push_back(std::move(word));
    }
  }
  return label;
}

std::size_t count_shared(Locator& locator, NodeId home, const Label& label) {
  const tree::Tree& tree = locator.tree();
  const NodeId end = std::min(tree.end(home), home + nodes_searched);
  locator.spend(end - home);
  std::set<std::string_view> missing(label.words.begin(), label.words.end());
  const std::size_t all = missing.size();
  for (NodeId node = home; node < end && !missing.empty(); ++node) {
    if (is_word(tree, node)) missing.erase(first_words(tree, node, 1).front());
  }
  return all - missing.size();
}

}  // namespace
}  // namespace homes

std::vector<Label> describe_homes(const tree::Tree& tree, Position position) {
  std::vector<Label> labels;
  for (tree::NodeId node = position.parent; node != tree::root; node = tree.parent(node)) {
    const tree::Kind kind = tree.kind(node);
    const bool is_statement = compare::changes::is_statement(tree, node);
    const bool is_inner = labels.empty() && (kind == tree::Kind::row || kind == tree::Kind::select);
    if (is_inner || (is_statement && (labels.empty() || kind != tree::Kind::query)))
      labels.push_back(homes::home_label(tree, node, position));
    if (is_statement) break;
  }
  return labels;
}

bool is_at_home(Locator& locator, Position position, std::span<const Label> homes) {
  const tree::Tree& tree = locator.tree();
  tree::NodeId home = position.parent;
  for (const Label& label : homes) {
    while (home != tree::root && tree.kind(home) != label.kind) home = tree.parent(home);
    if (home == tree::root) return false;
    const std::size_t shared = homes::count_shared(locator, home, label);
    if (shared == label.words.size()) continue;
    const auto is_better = [&](tree::NodeId other) {
      return !tree.contains(other, home) && !tree.contains(home, other) &&
             homes::count_shared(locator, other, label) > shared;
    };
    if ((label.words.size() > 2 && 3 * shared < label.words.size()) ||
        std::ranges::any_of(locator.with_label({label.kind}), is_better))
      return false;
  }
  return true;
}

}  // namespace sqldistill::rewrite::patching
