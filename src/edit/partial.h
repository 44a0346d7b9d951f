#pragma once

#include <optional>
#include <span>
#include <vector>

#include "edit/edits.h"

namespace sqldistill::edit {

/// The old tree with only some of the edits of `list_edits` applied. It has no spans or comments. None if one of them
/// needs an edit that is left out, such as the insert of its parent.
/// `origins` gets what each node is in the old tree and in the new.
std::optional<tree::Tree> apply_some(const tree::Tree& old_tree, const tree::Tree& new_tree,
                                     const match::Mapping& mapping, std::span<const Edit> edits,
                                     std::vector<match::Pair>* origins = nullptr);

}  // namespace sqldistill::edit
