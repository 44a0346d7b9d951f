#include "cli/shell.h"

#include <sys/wait.h>

#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <system_error>

#include "text/file.h"

namespace sqldistill::cli {

Shell::Shell() {
  std::string name = std::filesystem::temp_directory_path() / "sqldistill-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::system_error(errno, std::generic_category(), name);
  home_ = name;
  std::filesystem::create_symlink(SQLDISTILL_PROGRAM, home_ / "sqldistill");
  write("old.sql", "select id from orders where qty > 1\n");
  write("new.sql", "select id from orders where qty > 4242\n");
  write("spaced.sql", "SELECT id\nFROM orders\nWHERE qty > 1\n");
}

Shell::~Shell() {
  std::error_code ignored;
  std::filesystem::remove_all(home_, ignored);
}

void Shell::write(const std::string& path, const std::string& bytes) const {
  const std::filesystem::path file = (home_ / "work" / path).lexically_normal();
  std::filesystem::create_directories(file.parent_path());
  std::ofstream(file, std::ios::binary) << bytes;
}

std::string Shell::read(const std::string& path) const { return text::read_file(home_ / "work" / path).bytes; }

Outcome Shell::run(const std::string& script) const {
  write("../script", "cd work\n" + script);
  const std::string command = "cd '" + home_.native() +
                              R"(' && env -i HOME="$PWD" PATH="$PWD:$PATH" GIT_CONFIG_NOSYSTEM=1 )"
                              "bash script </dev/null >out 2>err";
  const int status = std::system(command.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read("../out"), read("../err")};
}

void Shell::expect_trouble(const std::string& script, const std::string& cause) const {
  const Outcome outcome = run(script);
  const bool is_one_line = outcome.err.starts_with("sqldistill: ") && outcome.err.find('\n') == outcome.err.size() - 1;
  EXPECT_TRUE(outcome.status == 2 && outcome.out.empty() && is_one_line && outcome.err.find(cause) != std::string::npos)
      << script << "\nshould be refused with: " << cause << '\n'
      << outcome;
}

void Shell::expect_output(const std::string& script, int status, const std::string& part) const {
  const Outcome outcome = run(script);
  EXPECT_TRUE(outcome.status == status && outcome.out.find(part) != std::string::npos)
      << script << "\nshould give status " << status << " and print: " << part << '\n'
      << outcome;
}

}  // namespace sqldistill::cli
