#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "rewrite/pick/facts.h"
#include "rewrite/pick/query.h"

namespace sqldistill::rewrite::picking {

/// The variables that stand for texts, with their names.
using Solution = std::vector<std::pair<std::string, std::string>>;

/// The first way in which the query holds. Each candidate that is tried comes off `steps`, and with none left it fails.
std::optional<Solution> solve(const Query& query, Facts& before, Facts& after, std::size_t& steps);

}  // namespace sqldistill::rewrite::picking
