#include "match/distiller/proposals.h"

#include <algorithm>
#include <tuple>

namespace sqldistill::match::distiller {
namespace {

/// The least likeness of two inner nodes, midway between ChangeDistiller's two values of t.
constexpr float alike_subtrees = 0.5F;
/// How far above a child's counterpart its parent's may be: the depth of the wrappers that are seen through.
constexpr unsigned climb_limit = 6;
/// How many of the nodes with the most votes are measured.
constexpr std::size_t finalists = 3;

/// Finds, for an old subtree with twins, the new one that is nearest to where it is expected.
class TwinFinder {
 public:
  TwinFinder(const Matching& matching, const Census& census) {
    for (NodeId node = census.region().news.begin; node < census.region().news.end; ++node) {
      const GroupId group = census.group_of(Side::new_side, node);
      if (group != no_group && !matching.new_tree().is_leaf(node) && census.groups()[group].count.olds > 0) {
        twins_.emplace_back(group, node);
      }
    }
    std::ranges::sort(twins_);
  }

  [[nodiscard]] NodeId nearest(GroupId group, NodeId expected, const Proposals& taken) const {
    constexpr std::ptrdiff_t reach = 4;
    const auto distance = [&](NodeId node) { return std::max(node, expected) - std::min(node, expected); };
    const auto middle = std::ranges::lower_bound(twins_, std::pair(group, expected));
    NodeId best = no_node;
    const auto last = std::ranges::next(middle, reach, twins_.end());
    for (auto entry = std::ranges::prev(middle, reach, twins_.begin()); entry != last; ++entry) {
      const auto [twin_group, twin] = *entry;
      if (twin_group != group || taken.for_node(Side::new_side, twin) != no_node) continue;
      if (best == no_node || distance(twin) < distance(best)) best = twin;
    }
    return best;
  }

 private:
  std::vector<std::pair<GroupId, NodeId>> twins_;
};

class Proposer {
 public:
  Proposer(const Matching& matching, const Census& census, const Content& content)
      : matching_(matching), census_(census), content_(content), proposals_(census.region()) {}

  void add_identical(const TwinFinder* twins) {
    const Tree& old_tree = matching_.old_tree();
    NodeId expected = census_.region().news.begin;
    for (NodeId node = census_.region().olds.begin; node < census_.region().olds.end;) {
      const GroupId id = census_.group_of(Side::old_side, node);
      if (id == no_group) {
        expected = matching_.partner(Side::old_side, node++);
        continue;
      }
      const Group& group = census_.groups()[id];
      NodeId same = group.is_unique() ? group.first.news : no_node;
      if (same == no_node && twins != nullptr) same = twins->nearest(id, expected, proposals_);
      if (same != no_node && matching_.same_kind({node, same}) && !is_punctuation(old_tree, node)) {
        proposals_.add({node, same});
        if (!old_tree.is_leaf(node)) expected = same;
        node = old_tree.end(node);
      } else {
        if (!old_tree.is_leaf(node)) undecided_.push_back(node);
        ++node;
      }
    }
  }

  void add_renamed(const std::vector<Rename>& renames) {
    for (const Rename& rename : renames) {
      const Group& from = census_.groups()[rename.from];
      const Group& to = census_.groups()[rename.to];
      if (from.count.olds == 1 && to.count.news == 1) proposals_.add({from.first.olds, to.first.news});
    }
  }

  void add_inner_nodes() {
    leads_ = {census_.region().olds, no_node};
    for (const Pair pair : proposals_.pairs()) leads_[pair.old_node] = pair.new_node;
    std::for_each(undecided_.rbegin(), undecided_.rend(), [this](NodeId node) { nominate(node); });
    std::ranges::sort(nominees_, {}, [](const Nominee& nominee) {
      return std::tuple(-nominee.likeness, nominee.pair.old_node, nominee.pair.new_node);
    });
    for (const Nominee& nominee : nominees_) proposals_.add(nominee.pair);
  }

  Proposals finish() && { return std::move(proposals_); }

 private:
  struct Vote {
    NodeId candidate;
    float weight;
  };

  struct Nominee {
    Pair pair;
    float likeness;
  };

  /// Each child votes for the two nearest nodes of the right kind above its own counterpart.
  void vote_above(NodeId lead, tree::Kind kind, float weight) {
    const Tree& new_tree = matching_.new_tree();
    unsigned cast = 0;
    NodeId node = new_tree.parent(lead);
    for (unsigned level = 0; level < climb_limit && cast < 2 && census_.region().news.contains(node); ++level) {
      if (new_tree.kind(node) == kind && matching_.is_free(Side::new_side, node)) {
        votes_.push_back({node, weight});
        ++cast;
      }
      node = new_tree.parent(node);
    }
  }

  void keep_finalists() {
    std::ranges::sort(votes_, {}, [](Vote vote) { return std::pair(vote.candidate, vote.weight); });
    std::size_t distinct = 0;
    for (const Vote vote : votes_) {
      if (distinct > 0 && votes_[distinct - 1].candidate == vote.candidate) {
        votes_[distinct - 1].weight += vote.weight;
      } else {
        votes_[distinct++] = vote;
      }
    }
    votes_.resize(distinct);
    std::ranges::sort(votes_, std::greater{}, [](Vote vote) { return std::pair(vote.weight, vote.candidate); });
    votes_.resize(std::min(distinct, finalists));
  }

  void nominate(NodeId node) {
    votes_.clear();
    float heaviest = 0;
    for (const NodeId child : matching_.old_tree().children(node)) {
      if (leads_[child] == no_node) continue;
      const float weight = content_.weight(Side::old_side, child);
      vote_above(leads_[child], matching_.old_tree().kind(node), weight);
      // Should this node have no counterpart, its parent can still follow the child's.
      if (weight > heaviest) leads_[node] = leads_[child];
      heaviest = std::max(heaviest, weight);
    }
    keep_finalists();
    float best = 0;
    for (const Vote vote : votes_) {
      const Pair pair{node, vote.candidate};
      const float likeness = content_.likeness(pair);
      if (likeness < alike_subtrees) continue;
      nominees_.push_back({pair, likeness});
      if (likeness > best) leads_[node] = vote.candidate;
      best = std::max(best, likeness);
    }
  }

  const Matching& matching_;
  const Census& census_;
  const Content& content_;
  Proposals proposals_;
  std::vector<NodeId> undecided_;  ///< Old inner nodes with no identical counterpart, in pre-order.
  NodeTable<NodeId> leads_;        ///< For an old node, the new node where its content went.
  std::vector<Vote> votes_;
  std::vector<Nominee> nominees_;
};

}  // namespace

void Proposals::add(Pair pair) {
  if (partner_.olds[pair.old_node] != no_node || partner_.news[pair.new_node] != no_node) return;
  partner_.olds[pair.old_node] = pair.new_node;
  partner_.news[pair.new_node] = pair.old_node;
  pairs_.push_back(pair);
}

Proposals propose(const Matching& matching, const Census& census, const std::vector<Rename>& renames,
                  const Content& content, Twins twins) {
  Proposer proposer(matching, census, content);
  if (twins == Twins::pair_nearest) {
    const TwinFinder finder(matching, census);
    proposer.add_identical(&finder);
  } else {
    proposer.add_identical(nullptr);
  }
  proposer.add_renamed(renames);
  proposer.add_inner_nodes();
  return std::move(proposer).finish();
}

}  // namespace sqldistill::match::distiller
