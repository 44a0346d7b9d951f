#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "compare/spot.h"
#include "compare/verdict.h"

namespace sqldistill::compare {

struct Comparison;

/// What a reviewer would call one change. Its texts may quote the input, so reports escape them.
struct Change {
  std::uint32_t id = 0;  ///< From 1, in the order of the new file.
  Verdict verdict = Verdict::functional;
  std::string kind{};                  ///< A stable name, such as "filter-changed". docs/changes.md lists them.
  std::string where{};                 ///< Such as "CTE paid > WHERE". Empty at the top of a file.
  std::string summary{};               ///< Such as "100 became 250".
  std::vector<std::uint32_t> edits{};  ///< Indices into `Comparison::edits`, rising.
  std::vector<Spot> spots{};
  /// The same thing happened at every spot, so a report need not show them all.
  bool is_repeated = false;
  /// It can lose stored data.
  bool is_destructive = false;
};

/// Puts each edit into one change. Reads the versions, the mapping and the edits.
/// A move shares its change with the insert that it arrives in and the remove that it leaves, so the edits of one
/// change can be applied without the others.
std::vector<Change> group_changes(const Comparison& comparison);

}  // namespace sqldistill::compare
