#include "text/utf8.h"

#include <algorithm>
#include <array>
#include <bit>

namespace sqldistill::text {
namespace {

/// By the number of bytes: a smaller code point has a shorter form, and must use it.
constexpr std::array<char32_t, 5> smallest_code = {0, 0, 0x80, 0x800, 0x10000};

}  // namespace

std::optional<Character> first_character(std::string_view text) {
  if (text.empty()) return std::nullopt;
  const auto lead = static_cast<unsigned char>(text.front());
  const auto size = static_cast<unsigned>(std::countl_one(lead));
  if (size == 0) return Character{lead, 1};
  if (size == 1 || size > 4 || size > text.size()) return std::nullopt;

  char32_t code = lead & (0x7FU >> size);
  for (const char byte : text.substr(1, size - 1)) {
    if (!is_continuation(byte)) return std::nullopt;
    code = code << 6U | (static_cast<unsigned char>(byte) & 0x3FU);
  }
  if (code < smallest_code[size] || code > last_code_point || is_surrogate(code)) return std::nullopt;
  return Character{code, size};
}

void append_utf8(std::string& out, char32_t code) {
  if (code < smallest_code[2]) {
    out += static_cast<char>(code);
    return;
  }
  unsigned size = 4;
  while (code < smallest_code[size]) --size;
  unsigned shift = 6 * (size - 1);
  out += static_cast<char>(0xFF00U >> size | code >> shift);
  while (shift > 0) {
    shift -= 6;
    out += static_cast<char>(0x80U | (code >> shift & 0x3FU));
  }
}

std::size_t count_code_points(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::ranges::count_if(text, is_continuation));
}

std::optional<std::size_t> find_stand_in(std::string_view text) {
  constexpr char first_byte = '\xF4';
  for (auto at = text.find(first_byte); at != std::string_view::npos; at = text.find(first_byte, at + 1)) {
    const auto character = first_character(text.substr(at));
    if (character && is_stand_in(character->code)) return at;
  }
  return std::nullopt;
}

}  // namespace sqldistill::text
