#pragma once

#include <string>
#include <vector>

namespace sqldistill::support {

struct TestFile {
  std::string name;  ///< Without folder and suffix.
  std::string content;
};

TestFile read_test_file(const std::string& path);

/// Sorted by name. Throws if there are none, so that a loop over them cannot pass by doing nothing.
std::vector<TestFile> files_in(const std::string& folder);

}  // namespace sqldistill::support
