#include <cstdlib>

#include "cli/run.h"

int main(int argc, char** argv) {
  const auto status = static_cast<int>(sqldistill::cli::run({argv, static_cast<std::size_t>(argc)}));
#ifdef SQLDISTILL_SANITIZE
  return status;  // The check for leaks runs at a normal exit.
#else
  std::_Exit(status);  // Taking the parser's tables apart would cost a good share of a run.
#endif
}
