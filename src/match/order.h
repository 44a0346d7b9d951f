#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "match/mapping.h"
#include "tree/tree.h"

// Which partners kept their order. A mapping is one to one, so the longest common subsequence of two lists of children
// is a longest rising subsequence, found in O(n log n).
namespace sqldistill::match {

struct Ranked {
  std::uint32_t rank = 0;  ///< A position in the other list.
  std::uint8_t bonus = 0;  ///< Decides between subsequences of one length.
};

/// The indices, in order, of a longest subsequence whose ranks rise strictly.
std::vector<std::uint32_t> longest_rising(std::span<const Ranked> items);

/// The most children of `parents` that are partners and stand in the same order on both sides.
std::vector<Pair> kept_children(const tree::Tree& old_tree, const tree::Tree& new_tree, const Mapping& mapping,
                                Pair parents);

/// For each new node, whether it has a partner that stood under another parent or out of order.
std::vector<bool> moved_nodes(const tree::Tree& old_tree, const tree::Tree& new_tree, const Mapping& mapping);

}  // namespace sqldistill::match
