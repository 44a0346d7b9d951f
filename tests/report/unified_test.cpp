#include "report/unified.h"

#include <gtest/gtest.h>

namespace sqldistill::report {
namespace {

std::string hunks(const std::string& before, const std::string& after, unsigned context) {
  const std::string diff = collect([&](Output& out) {
    write_unified(out, {}, {{"a", before}, {"b", after}}, {.context = context});
  });
  return diff.substr(std::string_view("--- a\n+++ b\n").size());
}

TEST(Unified, JoinsHunksWhoseContextsMeet) {
  const std::string before = "1\n2\n3\n4\n5\n6\n7\n8\n";
  const std::string after = "one\n2\n3\n5\n6\n7\n8\n9";
  EXPECT_EQ(hunks(before, after, 1),
            "@@ -1,5 +1,4 @@\n-1\n+one\n 2\n 3\n-4\n 5\n@@ -8 +7,2 @@\n 8\n+9\n\\ No newline at end of file\n");
  EXPECT_EQ(hunks("", "a\n", 3), "@@ -0,0 +1 @@\n+a\n");
}

TEST(Unified, ShowsControlCharactersAndChangedLineEnds) {
  EXPECT_EQ(hunks("a\r\n", "\x1B[2J\r\n", 0), "@@ -1 +1 @@\n-a\n+\\x1B[2J\n");
  EXPECT_EQ(hunks("a\r\n", "a\n", 0), "@@ -1 +1 @@\n-a\\r\n+a\n");
  EXPECT_EQ(hunks("a", std::string(1, '\0'), 0), "Binary files differ\n");
}

}  // namespace
}  // namespace sqldistill::report
