#include "support/files.h"

#include <algorithm>
#include <filesystem>
#include <stdexcept>

#include "text/file.h"

namespace sqldistill::support {

TestFile read_test_file(const std::string& path) {
  return {std::filesystem::path(path).stem().string(), text::read_file(path).bytes};
}

std::vector<TestFile> files_in(const std::string& folder) {
  std::vector<TestFile> files;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    files.push_back(read_test_file(entry.path().string()));
  }
  if (files.empty()) throw std::runtime_error("no files in " + folder);
  std::ranges::sort(files, {}, &TestFile::name);
  return files;
}

}  // namespace sqldistill::support
