#include <fstream>
#include <iostream>
#include <vector>

#include "sql/tablegen/machine.h"

namespace {

/// An unchanged file keeps its time, which spares the files that include it a rebuild.
void write_if_changed(const std::string& path, const std::string& content) {
  std::ifstream before(path);
  if (std::string(std::istreambuf_iterator<char>(before), {}) == content) return;
  std::ofstream file(path);
  if (!(file << content << std::flush)) throw std::runtime_error("cannot write " + path);
}

}  // namespace

int main(int argc, char** argv) {
  using namespace sqldistill::sql::tablegen;
  try {
    const std::vector<std::string> arguments(argv + 1, argv + argc);
    if (arguments.size() != 3) throw std::runtime_error("usage: tablegen GRAMMAR.interp NAMES.h TABLES.cpp");
    Machine machine = read_machine(arguments[0]);
    analyse(machine);
    write_if_changed(arguments[1], names_header(machine));
    write_if_changed(arguments[2], tables_source(machine));
    return 0;
  } catch (const std::exception& error) {
    std::cerr << "tablegen: " << error.what() << '\n';
    return 1;
  }
}
