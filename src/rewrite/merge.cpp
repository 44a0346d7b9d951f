#include "rewrite/merge.h"

#include <algorithm>
#include <map>
#include <set>

#include "match/distiller.h"
#include "rewrite/merge/blends.h"
#include "rewrite/merge/named_queries.h"
#include "rewrite/merge/refactors.h"
#include "rewrite/merge/trees.h"
#include "rewrite/regressions.h"
#include "rewrite/writer.h"

namespace sqldistill::rewrite {
namespace merging {
namespace {

using tree::no_node;
using tree::NodeId;

std::vector<NodeId> match_with(const tree::Tree& merged, const tree::Tree& side) {
  const match::Mapping mapping = match::distill(merged, side);
  std::vector<NodeId> counterparts;
  for (NodeId node = 0; node < merged.node_count(); ++node) counterparts.push_back(mapping.new_of(node));
  return counterparts;
}

/// What defects and uses are counted by.
using Trait = std::tuple<Defect::Type, std::string, bind::Standing>;
using Tally = std::map<Trait, int>;

Trait trait_of(const Analysis& version, const bind::NameUse& use) {
  return {Defect::Type::rebound, name_in(version.tree, use.node), use.standing};
}

Trait trait_of(const Analysis& version, const Defect& defect) {
  const bind::NameUse* use = version.bindings.use_at(defect.node);
  const bool is_of_use =
      use != nullptr && (defect.type == Defect::Type::missing || defect.type == Defect::Type::rebound);
  return is_of_use ? trait_of(version, *use) : Trait{defect.type, defect.name, bind::Standing::bound};
}

Tally tally(const Analysis& version) {
  Tally counts;
  for (const bind::NameUse& use : version.bindings.uses()) ++counts[trait_of(version, use)];
  for (const Defect& defect : version.defects) {
    if (defect.type != Defect::Type::missing) ++counts[trait_of(version, defect)];
  }
  return counts;
}

/// The matcher may pair the wrong twins, so a defect counts only if there are more such than the sides explain.
std::vector<Defect> regressions_of(const Ancestry& ancestry, sql::DialectId dialect) {
  const Analysis result(ancestry.merged, dialect);
  const BySide<Analysis> sides{Analysis(*ancestry.trees[base], dialect), Analysis(*ancestry.trees[ours], dialect),
                               Analysis(*ancestry.trees[theirs], dialect)};
  const std::array parents{Parent{sides[ours], ancestry.counterparts[ours]},
                           Parent{sides[theirs], ancestry.counterparts[theirs]}};
  std::vector<Defect> regressions = find_regressions(result, parents);
  if (regressions.empty()) return regressions;
  Tally found = tally(result);
  BySide<Tally> known{tally(sides[base]), tally(sides[ours]), tally(sides[theirs])};
  std::erase_if(regressions, [&](const Defect& defect) {
    const Trait key = trait_of(result, defect);
    const int expected = known[ours][key] + known[theirs][key] - known[base][key];
    return defect.type != Defect::Type::rebound && defect.type != Defect::Type::captured &&
           defect.type != Defect::Type::misaligned && found[key] <= std::max(expected, 0);
  });
  return regressions;
}

std::vector<Defect> defects_of(const tree::Tree& merged, const Versions& versions, const sql::ParseOptions& reading) {
  Ancestry ancestry{merged, {}, {}};
  for (const Side side : {base, ours, theirs}) {
    ancestry.trees[side] = &versions[side]->tree;
    ancestry.counterparts[side] = match_with(merged, versions[side]->tree);
  }
  std::vector<Defect> defects = regressions_of(ancestry, reading.dialect);
  for (Defect& defect : find_blends(ancestry)) defects.push_back(std::move(defect));
  for (Defect& defect : find_strayed_edits(ancestry)) defects.push_back(std::move(defect));
  // Any other defect would also block the proofs, and is the better explanation.
  return defects.empty() ? find_broken_refactors(ancestry, {reading.dialect, reading.keep_name_case}) : defects;
}

/// The spans of the defects, or of what lies so many levels above them.
std::vector<text::Span> spans_of(const tree::Tree& tree, std::span<const Defect> defects, unsigned levels) {
  std::vector<text::Span> spans;
  for (const Defect& defect : defects) {
    for (NodeId node : {defect.node, defect.other}) {
      if (node == no_node) continue;
      for (unsigned level = 0; level < levels && node != tree::root; ++level) node = tree.parent(node);
      spans.push_back(tree.span(node));
    }
  }
  return spans;
}

struct Draft {
  Written written;
  bool is_disputed;
};

std::optional<Draft> draft(const Stage& stage, const Sheets& sheets, const sql::ParseOptions& reading, Side favoured) {
  const std::optional<MergedTree> merged = merge_trees(stage, favoured);
  std::optional<Written> written = merged ? write(merged->plan, sheets, reading, {.favoured = favoured}) : std::nullopt;
  if (!merged || !written) return std::nullopt;
  const bool is_disputed = merged->is_disputed || written->has_disputed_comments;
  return Draft{*std::move(written), is_disputed};
}

}  // namespace
}  // namespace merging

Merged check_merged_text(const compare::Version& merged, const Versions& versions, const sql::ParseOptions& reading,
                         const Markers& markers) {
  const std::string_view text = merged.source.text();
  std::vector<Defect> defects = merging::defects_of(merged.tree, versions, reading);
  if (defects.empty()) return {{std::string(text)}};
  constexpr std::size_t most_marked = 1000;
  defects.resize(std::min(defects.size(), most_marked));
  const auto text_of = [&](Side side) { return versions[side]->source.text(); };
  Merged result;
  for (const unsigned levels : {0U, 2U, 4U, 8U}) {
    if (result.marked.conflicts > 0) break;
    const std::vector<text::Span> spans = merging::spans_of(merged.tree, defects, levels);
    result.marked =
        mark_conflicts(withdraw(text, spans, text_of(ours)), withdraw(text, spans, text_of(theirs)), markers, 0);
  }
  if (result.marked.conflicts == 0) result.marked = mark_conflicts(text_of(ours), text_of(theirs), markers);
  std::set<std::string> seen;
  for (const Defect& defect : defects) {
    if (seen.insert(describe(defect)).second) result.reasons.push_back(describe(defect));
  }
  return result;
}

std::optional<Merged> merge_versions(const Versions& parts, const Versions& versions, const sql::ParseOptions& reading,
                                     const Markers& markers) {
  const merging::Stage stage({&parts[base]->tree, &parts[ours]->tree, &parts[theirs]->tree});
  const BySide<Sheet> sheets{Sheet(*parts[base]), Sheet(*parts[ours]), Sheet(*parts[theirs])};
  const Sheets views{&sheets[base], &sheets[ours], &sheets[theirs]};
  const std::optional<merging::Draft> our = merging::draft(stage, views, reading, ours);
  if (!our) return std::nullopt;
  if (!our->is_disputed) return check_merged_text(our->written.version, versions, reading, markers);
  const std::optional<merging::Draft> their = merging::draft(stage, views, reading, theirs);
  if (!their) return std::nullopt;
  Marked marked = mark_conflicts(our->written.version.source.text(), their->written.version.source.text(), markers);
  return marked.conflicts == 0 ? std::nullopt : std::optional(Merged{std::move(marked)});
}

}  // namespace sqldistill::rewrite
