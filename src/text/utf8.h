#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace sqldistill::text {

struct Character {
  char32_t code;
  unsigned size;  ///< In bytes.
};

constexpr bool is_continuation(char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80; }
constexpr bool is_surrogate(char32_t code) { return code >= 0xD800 && code <= 0xDFFF; }
inline constexpr char32_t last_code_point = 0x10FFFF;

/// The first character, unless the text is empty or starts with bytes that are not well-formed UTF-8.
std::optional<Character> first_character(std::string_view text);

/// Where the character starts that holds the byte at `at`, so that a cut there splits none. Past the end, the end.
constexpr std::size_t character_start(std::string_view text, std::size_t at) {
  if (at >= text.size()) return text.size();
  while (at > 0 && is_continuation(text[at])) --at;
  return at;
}

void append_utf8(std::string& out, char32_t code);

std::size_t count_code_points(std::string_view text);

// A byte or a lone surrogate that is no character is decoded to a private-use code point of its own, a stand-in.
// That keeps the text well-formed and loses nothing. Input that holds such a code point is spelled out in stand-ins.
inline constexpr char32_t surrogate_stand_ins = 0x10F000;
inline constexpr char32_t byte_stand_ins = 0x10F800;
constexpr bool is_stand_in(char32_t code) { return code >= surrogate_stand_ins && code <= byte_stand_ins + 0xFF; }

/// The offset of the first stand-in in well-formed text, if there is one.
std::optional<std::size_t> find_stand_in(std::string_view text);

}  // namespace sqldistill::text
