#include "cli/color.h"

#include <unistd.h>

#include "cli/destination.h"
#include "cli/environment.h"

namespace sqldistill::cli {

bool uses_color(ColorChoice choice, const std::string& output_path) {
  if (choice != ColorChoice::automatic) return choice == ColorChoice::always;
  if (!is_standard_output(output_path) || !environment("NO_COLOR").empty() || environment("TERM") == "dumb") {
    return false;
  }
  // Under git's pager, standard output is a pipe that ends on the terminal.
  const std::string_view pager = environment("GIT_PAGER_IN_USE");
  return pager == "true" || pager == "1" || isatty(STDOUT_FILENO) == 1;
}

}  // namespace sqldistill::cli
