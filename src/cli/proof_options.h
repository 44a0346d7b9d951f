#pragma once

#include "cli/request.h"
#include "meaning/schema.h"

namespace sqldistill::cli {

/// Throws `text::FileError`.
meaning::Schema read_schema(const Settings& settings);

/// The schema must outlive the result.
compare::Options options_from(const Settings& settings, const ProofOptions& proof, const meaning::Schema& schema);

}  // namespace sqldistill::cli
