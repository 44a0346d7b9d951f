#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "match/mapping.h"
#include "tree/tree.h"

// A mapping as a list of edits, by the method of Chawathe et al.
namespace sqldistill::edit {

enum class Op : std::uint8_t { keep, insert, remove, update, move };

/// The name in reports, such as "insert".
std::string_view name_of(Op op);

struct Edit {
  Op op = Op::keep;
  tree::NodeId old_node = tree::no_node;  ///< `no_node` for an insert.
  tree::NodeId new_node = tree::no_node;  ///< `no_node` for a remove.

  friend bool operator==(const Edit&, const Edit&) = default;
};

/// What turns the old tree into the new one. A connected piece of inserted or removed nodes is one edit at its top
/// node; partners below it arrive or leave by moves. A node can have both a move and, right after it, an update.
/// Edits are in the order of the new file; a remove stands where its node was, before what is inserted there.
std::vector<Edit> list_edits(const tree::Tree& old_tree, const tree::Tree& new_tree, const match::Mapping& mapping);

/// The same in the same order, but every inserted or removed node is listed, and every untouched pair is a `keep`.
std::vector<Edit> list_all_nodes(const tree::Tree& old_tree, const tree::Tree& new_tree, const match::Mapping& mapping);

}  // namespace sqldistill::edit
