#pragma once

#include <string>
#include <variant>

#include "rewrite/patch/locator.h"

namespace sqldistill::rewrite::patching {

/// See `Place::echoes`.
std::uint32_t count_echoes(Locator& locator, Position position, const Site& site, Direction direction);

/// The one position of a site in a tree, or else why there is none.
std::variant<Position, std::string> locate(Locator& locator, const Site& site, Direction direction);

}  // namespace sqldistill::rewrite::patching
