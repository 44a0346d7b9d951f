#include <algorithm>
#include <vector>

#include "fuzz/checks.h"
#include "sql/guess.h"
#include "sql/lex/lexer.h"
#include "text/ascii.h"

namespace sqldistill::fuzz {
namespace {

bool is_blank(std::string_view gap) {
  constexpr std::string_view no_break_space = "\xC2\xA0";
  while (!gap.empty() && (text::is_space(gap[0]) || gap.starts_with(no_break_space))) {
    gap.remove_prefix(text::is_space(gap[0]) ? 1 : no_break_space.size());
  }
  return gap.empty();
}

}  // namespace

void check_lexer(const Input& input) {
  const std::optional<std::string> source = decoded(input.bytes);
  if (!source) return;
  const sql::Dialect dialect(input.dialect ? *input.dialect : sql::guess_dialect({*source}));
  for (const bool is_embedded : {false, true}) {
    const sql::Lexed lexed = sql::lex(*source, dialect, {.is_embedded = is_embedded});
    require(lexed.tokens.back().span.begin == source->size(), "the last token marks the end");

    std::vector<text::Span> pieces;
    std::ranges::transform(lexed.tokens, std::back_inserter(pieces), &sql::Token::span);
    pieces.insert(pieces.end(), lexed.comments.begin(), lexed.comments.end());
    std::ranges::stable_sort(pieces, {}, &text::Span::begin);
    text::Offset end = 0;
    for (const text::Span piece : pieces) {
      require(end <= piece.begin && piece.begin <= piece.end && piece.end <= source->size(), "tokens do not overlap");
      require(is_blank(text::Span{end, piece.begin}.in(*source)), "only white space lies between tokens");
      end = piece.end;
    }
  }
}

}  // namespace sqldistill::fuzz
