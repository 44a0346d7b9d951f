#pragma once

#include <vector>

#include "match/distiller/content.h"
#include "match/distiller/matching.h"
#include "match/distiller/proposals.h"

namespace sqldistill::match::distiller {

/// Pairs the children of partners, top-down. Within each gap between kept children it takes the related ones, then
/// those that gained or lost a wrapper, and last those that merely fill the same slot, such as `100` and `250`.
/// It passes over a node that has a clearly better proposal elsewhere.
class Recovery {
 public:
  Recovery(Matching& matching, const Content& content) : matching_(matching), content_(content) {}

  /// Recovers all that lies below two partners whose identical children are linked already.
  void align_from(Pair parents, const Proposals& proposals);
  /// Links two free nodes of one kind, and recovers all that lies below them.
  void link_and_align(Pair pair, const Proposals& proposals);
  /// Returns to the gaps that are left, which moves may have changed, and heeds no proposal this time.
  void revisit();

 private:
  void link(Pair pair);
  void drain();
  void align_children(Pair parents);
  void link_related(const Siblings& gap);
  void link_wrapped(const Siblings& gap, Side side);
  void link_slots(const Siblings& gap);
  [[nodiscard]] bool is_allowed(Pair pair) const;
  [[nodiscard]] bool belongs_elsewhere(Side side, Pair pair) const;

  Matching& matching_;
  const Content& content_;
  const Proposals* proposals_ = nullptr;
  std::vector<Pair> pending_;  ///< Partners whose children are still to be paired.
  std::vector<Pair> open_;     ///< Partners with a gap left.
  bool worth_revisiting_ = false;
};

}  // namespace sqldistill::match::distiller
