#pragma once

#include <stdexcept>
#include <string>

#include "text/span.h"

namespace sqldistill::sql {

/// How deep brackets, blocks and template blocks may nest.
inline constexpr unsigned nesting_limit = 1000;

/// The input is past a documented limit. The message names the limit, but not the file.
class LimitExceeded : public std::runtime_error {
 public:
  LimitExceeded(const std::string& message, text::Offset where) : std::runtime_error(message), where_(where) {}
  [[nodiscard]] text::Offset where() const { return where_; }

 private:
  text::Offset where_;
};

[[noreturn]] inline void throw_too_deep(text::Offset where) {
  throw LimitExceeded("nested deeper than the limit of " + std::to_string(nesting_limit) + " levels", where);
}

}  // namespace sqldistill::sql
