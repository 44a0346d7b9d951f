#include "text/encode.h"

#include <gtest/gtest.h>

#include <array>
#include <random>

#include "text/lines.h"

namespace sqldistill::text {
namespace {

TEST(Encode, GivesBackAnyBytesThatWereDecoded) {
  const std::array<std::string, 6> starts{"",         "\xEF\xBB\xBF",      "\xFF\xFE",
                                          "\xFE\xFF", {"\xFF\xFE\0\0", 4}, {"\0\0\xFE\xFF", 4}};
  const std::array<std::string, 9> pieces{
      "a", "é", "\x80", "\xD8", "\xDC", "\xF4\x8F\xA0\x80", "\xDB\xFC\xDC\x01", {"\0a", 2}, {"\0\x01\x02\0", 4}};
  std::mt19937 random(1);
  unsigned decoded_count = 0;
  for (unsigned round = 0; round < 5000; ++round) {
    std::string bytes = starts.at(random() % starts.size());
    for (unsigned count = random() % 8; count > 0; --count) bytes += pieces.at(random() % pieces.size());
    const std::optional<Decoded> decoded = decode(bytes);
    if (!decoded) continue;
    ++decoded_count;
    EXPECT_EQ(encode(decoded->text, decoded->encoding, decoded->has_mark), bytes);
  }
  EXPECT_GT(decoded_count, 2000U);
}

TEST(Encode, RefusesWhatTheEncodingLacks) { EXPECT_EQ(encode("λ", Encoding::windows_1252, false), std::nullopt); }

TEST(LineEnds, TheUsualOneIsThatOfMostLines) {
  EXPECT_EQ(usual_line_end("a"), "\n");
  EXPECT_EQ(usual_line_end("a\r\nb\nc\r\n"), "\r\n");
  EXPECT_EQ(usual_line_end("a\rb\r"), "\r");
}

}  // namespace
}  // namespace sqldistill::text
