#include "cli/run.h"

#include <csignal>
#include <exception>
#include <new>

#include "cli/arguments.h"
#include "cli/commands.h"
#include "cli/destination.h"
#include "cli/messages.h"

namespace sqldistill::cli {
namespace {

ExitStatus execute(const PrintRequest& request) {
  deliver({}, [&](report::Output& out) { out << request.text; });
  return ExitStatus::success;
}

}  // namespace

ExitStatus run(std::span<char*> arguments) {
  // A closed pipe and a file that may not grow then show as failed writes, and the exit status keeps its meaning.
  for (const int signal : {SIGPIPE, SIGXFSZ}) static_cast<void>(std::signal(signal, SIG_IGN));
  try {
    if (!arguments.empty()) arguments = arguments.subspan(1);
    const Request request = read_arguments({arguments.begin(), arguments.end()});
    return std::visit([](const auto& command) { return execute(command); }, request);
  } catch (const std::bad_alloc&) {
    print_error("out of memory");
  } catch (const std::exception& error) {
    print_error(error.what());
  }
  return ExitStatus::trouble;
}

}  // namespace sqldistill::cli
