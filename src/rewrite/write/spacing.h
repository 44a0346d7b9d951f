#pragma once

#include <span>
#include <string>

#include "rewrite/write/comments.h"

namespace sqldistill::rewrite::writing {

/// The text. Lines that are new or moved keep their indentation relative to the lines above them, if it `adapts`.
std::string lay_out(std::span<const Atom> atoms, std::span<const PlacedRemark> remarks, const Sheets& sheets,
                    Manner manner, bool adapts);

}  // namespace sqldistill::rewrite::writing
