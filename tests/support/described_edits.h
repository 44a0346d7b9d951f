#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "edit/edits.h"
#include "tree/tree.h"

namespace sqldistill::support {

/// A tree and the text that its spans point into.
struct Version {
  std::string text;
  tree::Tree tree;
};

Version sketched(std::string_view notation);

/// One line for each edit, in the words of the sources: "update 100 -> 250", "move b".
std::vector<std::string> describe(const Version& before, const Version& after, std::span<const edit::Edit> edits);

/// Whether executing the script for this mapping on the old tree gives the new one.
bool script_applies(const tree::Tree& old_tree, const tree::Tree& new_tree, const match::Mapping& mapping);

/// The edits that the default matcher finds. Throws if their script does not apply.
std::vector<edit::Edit> distilled_edits(const Version& before, const Version& after);

}  // namespace sqldistill::support
