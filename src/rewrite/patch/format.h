#pragma once

#include <string>

#include "rewrite/patch/patch.h"
#include "text/source.h"

// The file of a patch.
namespace sqldistill::rewrite {

/// It rises only when a reader of the last one would misread a patch.
inline constexpr unsigned patch_format = 1;

/// UTF-8 with LF, and nothing that a terminal would act on.
std::string write_patch(const Patch& patch);

/// Throws `text::FileError` for a damaged patch, or one of a later format.
Patch read_patch(const text::Source& source);

}  // namespace sqldistill::rewrite
