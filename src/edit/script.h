#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "match/mapping.h"
#include "tree/tree.h"

// Edits in a form that can be executed without the new tree.
namespace sqldistill::edit {

/// Names a node while a script runs. Old nodes keep their ids; inserted ones take the next numbers as they arrive.
using Handle = std::uint32_t;

struct Place {
  Handle parent = tree::no_node;  ///< `no_node` for the root.
  Handle after = tree::no_node;   ///< The sibling to the left; `no_node` for the first child.
};

struct NewNode {
  tree::Kind kind{};
  std::string value;
  Handle parent = tree::no_node;  ///< An earlier node of the same piece. Unused for its top.
};

struct Insert {
  std::vector<NewNode> piece;  ///< In pre-order.
  Place place;
};

/// Takes the node out with all that is below it. Other steps may still move nodes out of it.
struct Remove {
  Handle node = tree::no_node;
};

struct Update {
  Handle node = tree::no_node;
  std::string value;
};

struct Move {
  Handle node = tree::no_node;
  Place place;
};

using Step = std::variant<Insert, Remove, Update, Move>;
using Script = std::vector<Step>;

/// One step for each edit of `list_edits`, in the same order.
Script make_script(const tree::Tree& old_tree, const tree::Tree& new_tree, const match::Mapping& mapping);

}  // namespace sqldistill::edit
