#pragma once

#include "cli/arguments.h"
#include "cli/shared_options.h"

// The arguments of the commands that write SQL.
namespace sqldistill::cli {

Request read_patch(Arguments arguments);
Request read_apply(Arguments arguments);
Request read_merge(Arguments arguments);
Request read_pick(Arguments arguments);

}  // namespace sqldistill::cli
