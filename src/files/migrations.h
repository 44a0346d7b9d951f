#pragma once

#include <string>

#include "files/selection.h"

namespace sqldistill::files {

/// The selected files of a folder as one script, in the order in which their tool runs them. Throws `text::FileError`,
/// also for a folder without any.
std::string read_migrations(const std::string& folder, const Selection& selection);

}  // namespace sqldistill::files
