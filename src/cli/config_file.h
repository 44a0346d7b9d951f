#pragma once

#include <string_view>

#include "cli/settings.h"
#include "text/source.h"

namespace sqldistill::cli {

/// What a .sqldistill.toml says about the file at `path`, which is relative to the folder that holds the configuration.
/// All of it is checked, also the sections for other paths. Throws `text::FileError`, naming the line and the key.
Settings read_config(const text::Source& config, std::string_view path);

}  // namespace sqldistill::cli
