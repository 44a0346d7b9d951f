#pragma once

#include "project/impact/files.h"

namespace sqldistill::project::impact {

/// Finds the models, macros and routines of a file of SQL. Throws `text::FileError` past a limit.
void read_script(const File& file, text::Source source, Content& content);

}  // namespace sqldistill::project::impact
