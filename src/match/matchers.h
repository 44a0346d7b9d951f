#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "match/mapping.h"
#include "tree/tree.h"

// The one table of matchers, with their names and thresholds.
namespace sqldistill::match {

/// May throw `TooLarge`.
using Matcher = std::function<Mapping(const tree::Tree& old_tree, const tree::Tree& new_tree)>;

/// The default comes first.
std::vector<std::string_view> matcher_names();

/// Each of `thresholds` is NAME=VALUE, and the last for a name counts. Throws `std::invalid_argument` with one line
/// that lists what the matcher takes.
Matcher make_matcher(std::string_view name, std::span<const std::string> thresholds = {});

}  // namespace sqldistill::match
