#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

#include "tree/tree.h"

namespace sqldistill::replay {

/// The statement cannot be replayed. The message says why.
class Refusal : public std::runtime_error {
  using runtime_error::runtime_error;
};

/// A part of a tree that an object keeps. Unlike the tree it can change, as when a column is renamed.
// NOLINTNEXTLINE(misc-no-recursion): `copy_of` bounds its height.
struct Syntax {
  tree::Kind kind = tree::Kind::word;
  std::string value{};
  std::vector<Syntax> children{};
  /// Of a column or a table's name that the server follows through renames: that table.
  std::string table{};
  std::string type{};  ///< Of an expression, if it is known.

  [[nodiscard]] bool is(tree::Kind wanted, std::size_t child_count) const {
    return kind == wanted && children.size() == child_count;
  }
  /// The table and the type follow from the rest, and do not count.
  bool operator==(const Syntax& other) const;
};

/// Both throw `Refusal` if the node is nested too deeply.
Syntax copy_of(const tree::Tree& tree, tree::NodeId node);
void require_copyable(const tree::Tree& tree, tree::NodeId node);

/// A script with this one statement.
tree::Tree to_script(const Syntax& statement);

/// Parents come before their children.
void for_each_part(Syntax& top, const std::function<void(Syntax&)>& visit);
bool has_part(const Syntax& top, const std::function<bool(const Syntax&)>& test);

/// A text that only equal ones share.
std::string encode(const Syntax& syntax);

}  // namespace sqldistill::replay
