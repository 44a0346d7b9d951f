#pragma once

#include <span>
#include <string>
#include <string_view>

namespace sqldistill::cli {

/// Throws `std::invalid_argument` with a hint if what would be read as a file is none, but a command that is misspelt
/// or does not come first.
void refuse_stray_command(std::span<const std::string> arguments, std::span<const std::string_view> commands);

}  // namespace sqldistill::cli
