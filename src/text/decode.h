#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace sqldistill::text {

enum class Encoding : std::uint8_t { utf8, utf16_le, utf16_be, utf32_le, utf32_be, windows_1252 };

/// Such as "UTF-16LE".
std::string_view name_of(Encoding encoding);

struct Decoded {
  std::string text;  ///< Well-formed UTF-8, without the byte-order mark. Line ends are as they were.
  Encoding encoding = Encoding::utf8;
  bool has_mark = false;
};

/// Near its start, which is git's own test for a binary file.
bool holds_nul(std::string_view text);

/// Detects the encoding and converts to UTF-8; nothing for binary data. No two inputs give the same `Decoded`.
std::optional<Decoded> decode(std::string bytes);

}  // namespace sqldistill::text
