#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

// Character classes and case that do not depend on the locale.
namespace sqldistill::text {

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }
constexpr bool is_lower(char c) { return c >= 'a' && c <= 'z'; }
constexpr bool is_letter(char c) { return is_upper(c) || is_lower(c); }
constexpr bool is_line_end(char c) { return c == '\n' || c == '\r'; }
constexpr bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
constexpr bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }
/// Bytes outside ASCII count, so that a name in any script is one word.
constexpr bool is_word_start(char c) { return is_letter(c) || c == '_' || !is_ascii(c); }
constexpr bool is_word_part(char c) { return is_word_start(c) || is_digit(c); }

constexpr char to_lower(char c) { return is_upper(c) ? static_cast<char>(c + ('a' - 'A')) : c; }
constexpr char to_upper(char c) { return is_lower(c) ? static_cast<char>(c - ('a' - 'A')) : c; }

std::string to_lower(std::string_view text);
std::string to_upper(std::string_view text);
bool starts_with_ignoring_case(std::string_view text, std::string_view prefix);
std::string_view trim(std::string_view text);

/// The word that the text starts with; empty if it starts with anything else.
constexpr std::string_view leading_word(std::string_view text) {
  std::size_t size = 0;
  while (size < text.size() && is_word_part(text[size])) ++size;
  return text.substr(0, size);
}

/// Without the single or double quotes around it, if it has them.
constexpr std::string_view unquoted(std::string_view text) {
  const bool is_quoted =
      text.size() > 1 && (text.front() == '"' || text.front() == '\'') && text.back() == text.front();
  return is_quoted ? text.substr(1, text.size() - 2) : text;
}

constexpr bool equals_ignoring_case(std::string_view a, std::string_view b) {
  if (a.size() != b.size()) return false;
  for (std::size_t at = 0; at < a.size(); ++at) {
    if (to_lower(a[at]) != to_lower(b[at])) return false;
  }
  return true;
}

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> choices);  ///< Ignoring case.

/// As `find_first_of`, which calls `memchr` for each byte.
template <char... Wanted>
constexpr std::size_t find_any(std::string_view text, std::size_t from = 0) {
  // A loop of fixed length and without branches becomes a few vector instructions.
  constexpr std::size_t block = 16;
  for (; from < text.size() && text.size() - from >= block; from += block) {
    unsigned char hits = 0;
    for (std::size_t at = 0; at < block; ++at) {
      ((hits |= static_cast<unsigned char>(text[from + at] == Wanted)), ...);
    }
    if (hits != 0) break;
  }
  for (; from < text.size(); ++from) {
    if (((text[from] == Wanted) || ...)) return from;
  }
  return std::string_view::npos;
}

}  // namespace sqldistill::text
