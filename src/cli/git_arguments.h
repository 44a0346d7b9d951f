#pragma once

#include <optional>
#include <string>
#include <vector>

#include "project/file_pair.h"

namespace sqldistill::cli {

/// Takes the seven to nine arguments that git gives an external diff off the end of the list, if they are there.
std::optional<project::FilePair> take_external_diff_arguments(std::vector<std::string>& arguments);

}  // namespace sqldistill::cli
