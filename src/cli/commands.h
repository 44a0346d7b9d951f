#pragma once

#include "cli/exit_status.h"
#include "cli/request.h"

// One function for each command, each in a file of its own. Trouble is thrown, with one line for the user.
namespace sqldistill::cli {

ExitStatus execute(const CompareRequest& request);
ExitStatus execute(const FingerprintRequest& request);
ExitStatus execute(const ParseRequest& request);

}  // namespace sqldistill::cli
