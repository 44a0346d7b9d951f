#include "match/distiller/confetti.h"

#include <algorithm>
#include <vector>

#include "match/bigrams.h"

namespace sqldistill::match::distiller {
namespace {

/// Partners that keep this share of the lighter one stay, however many edits they need.
constexpr float kept_share = 0.35F;
/// A remove and an insert.
constexpr std::uint32_t replacement_edits = 2;
/// In an unchanged shape this many updates read well, even if no value is kept: `(1, 2, 3)` to `(4, 5, 6)`.
constexpr std::uint32_t tolerated_updates = 3;

/// What happened in a new subtree.
struct Account {
  float kept = 0;
  std::uint32_t edits = 0;
};

class Dissolver {
 public:
  Dissolver(Matching& matching, const Content& content, Range range)
      : matching_(matching), content_(content), accounts_(range, {}) {}

  /// Its children must be settled already.
  void settle(NodeId node) {
    const Pair pair{matching_.partner(Side::new_side, node), node};
    Account& account = accounts_[node];
    if (pair.old_node != no_node && matching_.same_hash(pair)) {
      account.kept = content_.weight(Side::new_side, node);
      return;
    }
    account = sum_children(pair);
    if (pair.old_node == no_node) return;
    add_own_edits(pair, account);
    if (!is_confetti(pair, account)) return;
    dissolve(pair);
    account = {};
  }

 private:
  [[nodiscard]] Account sum_children(Pair pair) const {
    Account sum;
    for (const NodeId child : matching_.new_tree().children(pair.new_node)) {
      const NodeId partner = matching_.partner(Side::new_side, child);
      const bool inserted = partner == no_node && pair.old_node != no_node;
      const bool moved = partner != no_node && matching_.old_tree().parent(partner) != pair.old_node;
      sum.kept += accounts_[child].kept;
      sum.edits += accounts_[child].edits + static_cast<std::uint32_t>(inserted || moved);
    }
    return sum;
  }

  void add_own_edits(Pair pair, Account& account) const {
    for (const NodeId child : matching_.old_tree().children(pair.old_node)) {
      account.edits += static_cast<std::uint32_t>(matching_.is_free(Side::old_side, child));
    }
    const std::string_view before = matching_.old_tree().value(pair.old_node);
    const std::string_view after = matching_.new_tree().value(pair.new_node);
    if (before == after) return;
    ++account.edits;
    if (!matching_.new_tree().is_leaf(pair.new_node)) return;
    account.kept = dice(Bigrams(before), Bigrams(after)) * content_.weight(Side::new_side, pair.new_node);
  }

  [[nodiscard]] bool is_confetti(Pair pair, Account account) const {
    const bool same_shape =
        matching_.old_tree().structure_hash(pair.old_node) == matching_.new_tree().structure_hash(pair.new_node);
    if (account.edits <= (same_shape ? tolerated_updates : replacement_edits)) return false;
    return account.kept < kept_share * std::min(content_.weight(Side::old_side, pair.old_node),
                                                content_.weight(Side::new_side, pair.new_node));
  }

  /// Unlinks the partners and all that hangs on them in place. What moved in from elsewhere keeps its partner.
  void dissolve(Pair tops) {
    std::vector<Pair> pending{tops};
    while (!pending.empty()) {
      const Pair pair = pending.back();
      pending.pop_back();
      for (const NodeId child : matching_.new_tree().children(pair.new_node)) {
        const Pair below{matching_.partner(Side::new_side, child), child};
        if (below.old_node != no_node && matching_.under_partners(below)) pending.push_back(below);
      }
      matching_.unlink(pair);
    }
  }

  Matching& matching_;
  const Content& content_;
  NodeTable<Account> accounts_;
};

}  // namespace

void dissolve_confetti(Matching& matching, const Content& content, const Region& region) {
  Dissolver dissolver(matching, content, region.news);
  for (NodeId node = region.news.end; node > region.news.begin; --node) dissolver.settle(node - 1);
}

}  // namespace sqldistill::match::distiller
