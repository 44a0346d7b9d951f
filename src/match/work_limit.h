#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "match/size_limit.h"
#include "tree/tree.h"

namespace sqldistill::match {

/// The limit of a matcher whose cost depends less on the size of the trees than on how much of them changed. It counts
/// steps and not seconds, so that a pair that fits on one machine fits on all.
class WorkLimit {
 public:
  static constexpr tree::NodeId most_nodes = 200'000;
  /// A step is about as much work as comparing two q-grams.
  static constexpr std::uint64_t most_steps = 1'000'000'000;

  /// Throws `TooLarge`, as does `spend`.
  WorkLimit(std::string_view matcher, const tree::Tree& old_tree, const tree::Tree& new_tree) : matcher_(matcher) {
    if (old_tree.node_count() > most_nodes || new_tree.node_count() > most_nodes)
      refuse(std::to_string(most_nodes) + " nodes in a file");
  }

  void spend(std::uint64_t steps) {
    spent_ += steps;
    if (spent_ > most_steps) refuse(std::to_string(most_steps) + " steps");
  }

 private:
  [[noreturn]] void refuse(const std::string& limit) const {
    throw TooLarge("the " + std::string(matcher_) + " matcher takes at most " + limit);
  }

  std::string_view matcher_;
  std::uint64_t spent_ = 0;
};

}  // namespace sqldistill::match
