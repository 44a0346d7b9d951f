#pragma once

#include <optional>

#include "compare/verdict.h"

namespace sqldistill::report {

/// Of the formats that show whole lines of both versions.
inline constexpr unsigned default_context = 3;

/// Each format heeds those that apply to it.
struct Options {
  bool color = false;
  /// Of the terminal, in columns.
  unsigned width = 160;
  /// How many unchanged lines to show around a change; with none, the format's own default.
  std::optional<unsigned> context{};
  /// List every node as an edit of its own, `keep` included.
  bool all_nodes = false;
  /// The mildest verdict that fails; none for `never`.
  std::optional<compare::Verdict> fail_on = compare::Verdict::additive;
};

}  // namespace sqldistill::report
