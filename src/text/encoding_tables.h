#pragma once

#include <array>
#include <string_view>

#include "text/decode.h"

// What decoding and encoding share.
namespace sqldistill::text {

struct Mark {
  std::string_view bytes;
  Encoding encoding;
};
// The UTF-32LE mark starts with the UTF-16LE one, so it comes first.
inline constexpr std::array<Mark, 5> marks = {{{"\xEF\xBB\xBF", Encoding::utf8},
                                               {{"\xFF\xFE\0\0", 4}, Encoding::utf32_le},
                                               {{"\0\0\xFE\xFF", 4}, Encoding::utf32_be},
                                               {"\xFF\xFE", Encoding::utf16_le},
                                               {"\xFE\xFF", Encoding::utf16_be}}};

/// Bytes 0x80 to 0x9F. The five that Windows-1252 leaves undefined keep their number, so they stay apart.
inline constexpr std::array<char16_t, 32> windows_1252_extras = {
    0x20AC, 0x0081, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
    0x2039, 0x0152, 0x008D, 0x017D, 0x008F, 0x0090, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x009D, 0x017E, 0x0178};

constexpr bool is_big_endian(Encoding encoding) {
  return encoding == Encoding::utf16_be || encoding == Encoding::utf32_be;
}

}  // namespace sqldistill::text
