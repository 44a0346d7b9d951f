#pragma once

#include <functional>
#include <string>

#include "cli/request.h"
#include "report/output.h"

namespace sqldistill::cli {

/// Whether this value of --output means standard output.
inline bool is_standard_output(const std::string& path) { return path.empty() || path == "-"; }

/// Sends what `write` puts out to standard output or to the --output file, which is replaced whole or not at all.
/// --quiet silences standard output only.
/// A reader that has gone away ends the writing quietly. Any other failure throws `text::FileError`.
void deliver(const CommonOptions& options, const std::function<void(report::Output&)>& write);

}  // namespace sqldistill::cli
