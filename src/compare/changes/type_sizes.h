#pragma once

#include <cstdint>

#include "tree/tree.h"

// Whether one declared type holds more values than another. This only words a change; no verdict rests on it.
namespace sqldistill::compare::changes {

enum class Resizing : std::uint8_t {
  widened,   ///< The new type holds every value of the old one, and more.
  narrowed,  ///< The other way round.
  other,     ///< Neither, or it depends on the vendor.
};

Resizing resizing_of(const tree::Tree& old_tree, tree::NodeId old_type, const tree::Tree& new_tree,
                     tree::NodeId new_type);

}  // namespace sqldistill::compare::changes
