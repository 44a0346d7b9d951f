#include "cli/run.h"

int main(int argc, char** argv) {
  return static_cast<int>(sqldistill::cli::run({argv, static_cast<std::size_t>(argc)}));
}
