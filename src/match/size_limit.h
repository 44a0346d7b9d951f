#pragma once

#include <stdexcept>

namespace sqldistill::match {

/// The trees are past the stated limit of a quadratic matcher. The message names the limit, but not the files.
class TooLarge : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace sqldistill::match
