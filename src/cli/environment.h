#pragma once

#include <cstdlib>
#include <string_view>

namespace sqldistill::cli {

/// The value of an environment variable; empty where it is not set.
inline std::string_view environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

}  // namespace sqldistill::cli
