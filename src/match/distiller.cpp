#include "match/distiller.h"

#include "match/distiller/census.h"
#include "match/distiller/companions.h"
#include "match/distiller/confetti.h"
#include "match/distiller/content.h"
#include "match/distiller/core.h"
#include "match/distiller/identical_siblings.h"
#include "match/distiller/matching.h"
#include "match/distiller/moves.h"
#include "match/distiller/proposals.h"
#include "match/distiller/recovery.h"
#include "match/distiller/renames.h"

namespace sqldistill::match {
namespace distiller {
namespace {

void match_inside(Matching& matching, const Core& core) {
  link_identical_siblings(matching, core.parents);

  // Bottom-up, ChangeDistiller proposes partners. Top-down, recovery takes or overrules them.
  const Census census(matching, core.region);
  const std::vector<Rename> renames = find_renames(matching, census);
  const Content content(matching, census, renames);
  Proposals proposals = propose(matching, census, renames, content, Twins::wait);
  Recovery recovery(matching, content);
  recovery.align_from(core.parents, proposals);
  link_moves(matching, content, proposals, recovery);
  recovery.revisit();

  // Twins that found no partner in place may have moved too.
  const Census leftovers(matching, core.region);
  proposals = propose(matching, leftovers, {}, content, Twins::pair_nearest);
  link_moves(matching, content, proposals, recovery);
  recovery.revisit();

  dissolve_confetti(matching, content, core.region);
  link_companions(matching, core.region);
  for (const Pair parents : recovery.unsettled()) {
    if (matching.partner(Side::old_side, parents.old_node) == parents.new_node) link_separators(matching, parents);
  }
}

}  // namespace
}  // namespace distiller

Mapping distill(const tree::Tree& old_tree, const tree::Tree& new_tree) {
  distiller::Matching matching(old_tree, new_tree);
  if (const auto core = distiller::link_around_core(matching)) distiller::match_inside(matching, *core);
  return std::move(matching).finish();
}

}  // namespace sqldistill::match
