#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace sqldistill::project::impact {

/// The keys down to a value. An item of a list goes by its `name`, or else by its number.
using KeyPath = std::vector<std::string>;

struct Outline {
  std::map<KeyPath, std::string> values;
  /// A value may then stand for many.
  bool has_anchors = false;
};

/// Reads YAML by its indentation alone, and so takes any text: dbt's files hold Jinja, which a strict reader refuses.
/// What is in brackets or runs over several lines is one value. Comments are left out.
Outline read_outline(std::string_view yaml);

}  // namespace sqldistill::project::impact
