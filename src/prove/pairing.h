#pragma once

#include <limits>
#include <span>
#include <vector>

#include "tree/tree.h"

// Which statements of two scripts belong together. It is a guess that guides the proof, and no verdict rests on it.
namespace sqldistill::prove {

/// Some statements of a script, in the order in which they are to be read.
struct Statements {
  const tree::Tree& tree;
  std::vector<tree::NodeId> nodes;
};

Statements statements_of(const tree::Tree& tree);

inline constexpr std::size_t no_partner = std::numeric_limits<std::size_t>::max();

/// For each old statement, the index of the new one that has the same tree or is about the same object.
std::vector<std::size_t> find_partners(const Statements& before, const Statements& after);

/// The indices of the old statements in the order of their partners. One without a partner stays behind all that
/// preceded it.
std::vector<std::size_t> order_of_partners(const Statements& before, std::span<const std::size_t> partners);

/// Whether a GO follows the statement, and it is the only one in its batch. The two then move together.
bool is_alone_in_batch(const Statements& script, std::size_t index);

}  // namespace sqldistill::prove
