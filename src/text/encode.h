#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "text/decode.h"

namespace sqldistill::text {

/// The inverse of `decode`. Nothing if the encoding has no room for one of the characters.
std::optional<std::string> encode(std::string_view text, Encoding encoding, bool has_mark);

}  // namespace sqldistill::text
