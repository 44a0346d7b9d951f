#include "prove/pairing.h"

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "syntax/needs.h"

namespace sqldistill::prove {
namespace pairing {
namespace {

struct Candidates {
  std::vector<std::size_t> before;
  std::vector<std::size_t> after;
};

class Pairer {
 public:
  Pairer(const Statements& before, const Statements& after)
      : before_(before), after_(after), partners_(before.nodes.size(), no_partner), is_taken_(after.nodes.size()) {}

  std::vector<std::size_t> pair() && {
    pair_by(content_of, 1);
    pair_by(object_of, no_partner);
    return std::move(partners_);
  }

 private:
  /// 0 for a statement that has no such key.
  using Key = std::uint64_t (*)(const tree::Tree&, tree::NodeId);

  static std::uint64_t content_of(const tree::Tree& tree, tree::NodeId node) {
    const syntax::StatementView statement(tree, node);
    const bool is_separator = statement.ends_batch() || tree.kind(node) == tree::Kind::missing_semicolon;
    return is_separator ? 0 : tree.content_hash(node);
  }

  static std::uint64_t object_of(const tree::Tree& tree, tree::NodeId node) {
    const syntax::StatementView statement(tree, node);
    if (statement.name().empty()) return 0;
    return std::hash<std::string>()(syntax::relation_name(statement.name())) + static_cast<unsigned>(tree.kind(node));
  }

  /// Those with one key are paired in their order, if both scripts have as many, and at most `most`.
  void pair_by(Key key_of, std::size_t most) {
    std::unordered_map<std::uint64_t, Candidates> by_key;
    for (std::size_t at = 0; at < partners_.size(); ++at) {
      if (partners_[at] == no_partner) by_key[key_of(before_.tree, before_.nodes[at])].before.push_back(at);
    }
    for (std::size_t at = 0; at < is_taken_.size(); ++at) {
      if (!is_taken_[at]) by_key[key_of(after_.tree, after_.nodes[at])].after.push_back(at);
    }
    for (const auto& [key, found] : by_key) {
      if (key == 0 || found.before.size() != found.after.size() || found.before.size() > most) continue;
      for (std::size_t nth = 0; nth < found.before.size(); ++nth) {
        partners_[found.before[nth]] = found.after[nth];
        is_taken_[found.after[nth]] = true;
      }
    }
  }

  const Statements& before_;
  const Statements& after_;
  std::vector<std::size_t> partners_;
  std::vector<bool> is_taken_;
};

}  // namespace
}  // namespace pairing

Statements statements_of(const tree::Tree& tree) {
  const auto children = tree.children(tree::root);
  return {tree, {children.begin(), children.end()}};
}

std::vector<std::size_t> find_partners(const Statements& before, const Statements& after) {
  return pairing::Pairer(before, after).pair();
}

std::vector<std::size_t> order_of_partners(const Statements& before, std::span<const std::size_t> partners) {
  std::vector<std::size_t> places;
  std::size_t furthest = 0;
  for (std::size_t at = 0; at < partners.size(); ++at) {
    if (partners[at] != no_partner) {
      places.push_back(partners[at] + 1);
    } else {
      places.push_back(at > 0 && is_alone_in_batch(before, at - 1) ? places.back() : furthest);
    }
    furthest = std::max(furthest, places.back());
  }
  std::vector<std::size_t> order(partners.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t at) { return places[at]; });
  return order;
}

bool is_alone_in_batch(const Statements& script, std::size_t index) {
  const auto ends_batch = [&](std::size_t at) {
    return script.tree.kind(script.nodes[at]) == tree::Kind::client_command &&
           syntax::StatementView(script.tree, script.nodes[at]).ends_batch();
  };
  return index + 1 < script.nodes.size() && ends_batch(index + 1) && !ends_batch(index) &&
         (index == 0 || ends_batch(index - 1));
}

}  // namespace sqldistill::prove
