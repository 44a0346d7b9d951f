#pragma once

#include "cli/arguments.h"
#include "cli/shared_options.h"

// The arguments of the commands that answer for a whole project.
namespace sqldistill::cli {

Request read_impact(Arguments arguments);
Request read_similar(Arguments arguments);

}  // namespace sqldistill::cli
