#pragma once

#include <vector>

#include "rewrite/write/atom.h"
#include "rewrite/writer.h"

namespace sqldistill::rewrite::writing {

/// The last atom is the end of the text.
std::vector<Atom> choose_tokens(const Plan& plan, const Sheets& sheets, Manner manner, bool adapts);

}  // namespace sqldistill::rewrite::writing
