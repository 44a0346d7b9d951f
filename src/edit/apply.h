#pragma once

#include <stdexcept>

#include "edit/script.h"
#include "tree/tree.h"

namespace sqldistill::edit {

/// A script does not fit the tree that it was applied to.
class ScriptMismatch : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Runs the steps in order on a copy of the tree. The result has no spans or comments. Throws `ScriptMismatch`.
/// Call it as `edit::apply`: unqualified, lookup finds `std::apply` too.
tree::Tree apply(const tree::Tree& old_tree, const Script& script);

}  // namespace sqldistill::edit
