#include "rewrite/patch/apply.h"

#include <algorithm>
#include <map>
#include <utility>

#include "rewrite/flaws.h"
#include "rewrite/patch/sites.h"
#include "rewrite/patch/splice.h"
#include "rewrite/writer.h"

namespace sqldistill::rewrite {
namespace patching {
namespace {

/// False if a hole that stands twice is not the same code in both places.
bool bind_holes(const Context& context, Position position, Fitting& fitting) {
  const tree::Tree& tree = fitting.target.tree();
  tree::NodeId node = position.first;
  for (tree::NodeId part = 1; part < context.pattern.node_count(); ++part) {
    const Hole hole = context.holes[part];
    if (hole != 0 && !tree::same_subtree(tree, fitting.holes.emplace(hole, node).first->second, tree, node))
      return false;
    node = hole != 0 ? tree.end(node) : node + 1;
  }
  return true;
}

Misfit fit(Fitting& fitting, Direction direction) {
  const tree::Tree& tree = fitting.target.tree();
  Locator locator(tree, 100'000'000 + std::size_t{200} * tree.node_count());
  Misfit misfit;
  std::map<std::pair<std::uint32_t, tree::NodeId>, tree::NodeId> last_sites;
  for (const Site& site : fitting.sites) {
    std::variant<Position, std::string> found = locate(locator, site, direction);
    if (const Position* position = std::get_if<Position>(&found)) {
      fitting.positions.push_back(*position);
      // Else a swap would swap back.
      const tree::NodeId before = std::exchange(last_sites[{site.change, position->parent}], position->first);
      const bool is_in_order = before <= position->first;
      if (is_in_order && bind_holes(site.contexts[direction], *position, fitting)) continue;
      found = is_in_order ? "the copies of the code that it joins now differ" : "its parts now stand in another order";
    }
    misfit.reasons.push_back("change " + std::to_string(site.change) + " (" + site.title +
                             "): " + std::get<std::string>(found));
  }
  return misfit;
}

/// The target with the texts of one version, if that reads as the tree. The lines of a string must not be indented.
std::optional<compare::Version> spliced(const Fitting& fitting, Direction version, const tree::Tree& wanted,
                                        const sql::ParseOptions& reading) {
  const compare::Version& target = fitting.target.version();
  for (const bool indents : {true, false}) {
    std::string text = splice_text(fitting, version, indents).value_or("");
    std::optional<compare::Version> read =
        text == target.source.text() ? target : read_back(target.source.name(), std::move(text), reading);
    if (read && tree::same_tree(read->tree, wanted)) return read;
  }
  return std::nullopt;
}

std::vector<Oddity> flaws_after(const Plan& plan, const tree::Tree& target) {
  const Examined before(target);
  Witness witness{before, {}};
  for (const Origin& origin : plan.origins) witness.counterparts.push_back(origin[ours]);
  return find_flaws(Examined(plan.tree), {&witness, 1});
}

}  // namespace
}  // namespace patching

// The target with the old text of each site is the base of a merge, and the target with the new text is theirs.
std::variant<Applied, Misfit> apply_unchecked(const Patch& patch, Direction direction, const Sheet& target,
                                              const sql::ParseOptions& reading) {
  patching::Fitting fitting{target, patch.sites};
  if (Misfit misfit = patching::fit(fitting, direction); !misfit.reasons.empty()) return misfit;
  if (!patching::splice_text(fitting, direction, false)) return Misfit{{"two of its changes fall on the same code"}};
  Plan plan = patching::splice_tree(fitting, reverse_of(direction));
  const std::optional<compare::Version> before = patching::spliced(fitting, direction, target.tree(), reading);
  std::optional<compare::Version> after = patching::spliced(fitting, reverse_of(direction), plan.tree, reading);
  const Misfit misread{{"among the code that is now around it, its text would read as other SQL"}};
  if (!before || !after) return misread;

  for (tree::NodeId node = 0; node < plan.tree.node_count(); ++node) plan.origins[node][theirs] = node;
  const Sheet base_sheet(*before);
  const Sheet their_sheet(*after);
  std::optional<Written> written = write(plan, {&base_sheet, &target, &their_sheet}, reading, {.is_foreign = true});
  if (written && written->has_disputed_comments)
    return Misfit{{"a comment that it changes is missing here, or reads otherwise"}};
  if (!written && before->source.text() != target.text()) return misread;
  return Applied{written ? std::move(written->version) : *std::move(after), patching::flaws_after(plan, target.tree())};
}

std::variant<Applied, Misfit> apply_patch(const Patch& patch, Direction direction, const compare::Version& target,
                                          const sql::ParseOptions& reading) {
  if (patch.sites.empty()) return Applied{target, {}};
  try {
    std::variant<Applied, Misfit> outcome = apply_unchecked(patch, direction, Sheet(target), reading);
    const auto* applied = std::get_if<Applied>(&outcome);
    if (applied == nullptr) return outcome;
    if (applied->version.source.text() == target.source.text()) return Misfit{{"it is applied already"}};
    Misfit misfit;
    for (const Oddity& flaw : applied->flaws) {
      const bool is_tolerated = std::ranges::count(patch.tolerances[direction], Tolerance{flaw.type, flaw.name}) > 0;
      if (!is_tolerated && std::ranges::count(misfit.reasons, describe(flaw)) == 0)
        misfit.reasons.push_back(describe(flaw));
    }
    if (!misfit.reasons.empty()) return misfit;
    return outcome;
  } catch (const patching::TooManyCandidates&) {
    throw text::FileError(target.source.name(), "too many places look like those of the patch");
  }
}

}  // namespace sqldistill::rewrite
