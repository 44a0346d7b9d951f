#pragma once

#include <cstdint>
#include <vector>

#include "match/distiller/census.h"
#include "match/distiller/content.h"
#include "match/distiller/matching.h"
#include "match/distiller/renames.h"

namespace sqldistill::match::distiller {

/// The likeliest partner of each node, judged by content alone, wherever it stands. One to one.
class Proposals {
 public:
  explicit Proposals(const Region& region) : partner_{{region.olds, no_node}, {region.news, no_node}} {}

  /// `no_node` if there is none.
  [[nodiscard]] NodeId for_node(Side side, NodeId node) const { return partner_[side][node]; }
  [[nodiscard]] const std::vector<Pair>& pairs() const { return pairs_; }

  /// Does nothing if either node has a proposal already.
  void add(Pair pair);

 private:
  PerSide<NodeTable<NodeId>> partner_;
  std::vector<Pair> pairs_;
};

enum class Twins : std::uint8_t { wait, pair_nearest };

/// Proposes the largest identical subtrees and the renamed leaves, and then, bottom-up, the inner nodes that hold them.
Proposals propose(const Matching& matching, const Census& census, const std::vector<Rename>& renames,
                  const Content& content, Twins twins);

}  // namespace sqldistill::match::distiller
