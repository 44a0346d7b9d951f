#include "match/distiller/confetti.h"

#include <vector>

#include "match/bigrams.h"
#include "match/distiller/moves.h"

namespace sqldistill::match::distiller {
namespace {

/// Partners that keep this share of the lighter one stay, however many edits they need.
constexpr float kept_share = 0.35F;
/// Partners stay, too, if a child this heavy came through untouched.
constexpr float intact_weight = 16;
/// A remove and an insert.
constexpr std::uint32_t replacement_edits = 2;
/// In an unchanged shape this many updates read well, even if no value is kept: `(1, 2, 3)` to `(4, 5, 6)`.
constexpr std::uint32_t tolerated_updates = 3;

/// What happened in a new subtree.
struct Account {
  float kept = 0;
  std::uint32_t edits = 0;
  bool has_partners = false;  ///< False, too, once dissolved, so that no subtree is walked twice.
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
    if (has_intact_child(pair)) {
      account.edits = replacement_edits;  // Else a parent would be dissolved for the same edits.
      return;
    }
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
      sum.has_partners = sum.has_partners || partner != no_node || accounts_[child].has_partners;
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
    return account.kept < kept_share * content_.lesser_weight(pair);
  }

  [[nodiscard]] bool has_intact_child(Pair pair) const {
    for (const NodeId child : matching_.new_tree().children(pair.new_node)) {
      const Pair below{matching_.partner(Side::new_side, child), child};
      if (below.old_node == no_node || !matching_.under_partners(below) || !matching_.same_hash(below)) continue;
      if (content_.weight(Side::new_side, child) >= intact_weight) return true;
    }
    return false;
  }

  /// Unlinks the partners and all pairs within them, but for what is heavy and moved, or came from elsewhere.
  void dissolve(Pair tops) {
    const Tree& new_tree = matching_.new_tree();
    std::vector<Pair> doomed{tops};
    for (NodeId node = tops.new_node + 1; node < new_tree.end(tops.new_node);) {
      const Pair pair{matching_.partner(Side::new_side, node), node};
      const bool linked = pair.old_node != no_node;
      if (linked ? survives(pair, tops) : !accounts_[node].has_partners) {
        node = new_tree.end(node);
        continue;
      }
      if (linked) doomed.push_back(pair);
      ++node;
    }
    for (const Pair pair : doomed) matching_.unlink(pair);
  }

  [[nodiscard]] bool survives(Pair pair, Pair tops) const {
    if (matching_.under_partners(pair)) return false;
    return !matching_.old_tree().contains(tops.old_node, pair.old_node) ||
           content_.weight(Side::new_side, pair.new_node) >= salvage_weight;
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
