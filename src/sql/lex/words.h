#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "generated/grammar_names.h"
#include "sql/dialect.h"

namespace sqldistill::sql {

/// Classes of words that the grammar needs no keyword for. word_classes.def lists their members.
enum class Word : std::uint8_t {
#define WORDS(name, members) name,
#include "sql/lex/word_classes.def"
#undef WORDS
};

struct WordInfo {
  std::array<char, 35> letters{};  ///< In capitals. With no pointer, the table needs no work at start-up.
  std::uint8_t size = 0;
  TokenType keyword = TokenType::IDENT;
  /// Where the engine does not take the word as a plain name, so that quotes or AS before it matter.
  Dialects reserved_in = 0;
  std::uint64_t classes = 0;

  [[nodiscard]] constexpr std::string_view spelling() const { return {letters.data(), size}; }
  [[nodiscard]] bool is(Word word_class) const { return ((classes >> static_cast<unsigned>(word_class)) & 1U) != 0; }
};

/// A number for each known word, whatever its case; 0 for all others.
using WordId = std::uint16_t;

WordId find_word(std::string_view word);
const WordInfo& word_info(WordId id);

}  // namespace sqldistill::sql
