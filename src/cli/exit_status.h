#pragma once

#include <cstdint>

namespace sqldistill::cli {

enum class ExitStatus : std::uint8_t {
  success = 0,  ///< Done; for a comparison, the verdict is milder than --fail-on.
  failure = 1,  ///< The verdict is --fail-on or harsher; a conflict, a misfit or no match.
  trouble = 2,  ///< Wrong usage, a file that cannot be used, or a limit passed.
};

}  // namespace sqldistill::cli
