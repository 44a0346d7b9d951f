#include <algorithm>
#include <vector>

#include "fuzz/checks.h"
#include "sql/guess.h"
#include "sql/lex/lexer.h"
#include "sql/parse.h"

namespace sqldistill::fuzz {
namespace {

using tree::Kind;
using tree::NodeId;

void check_spans(const sql::Parsed& parsed, std::size_t size) {
  const tree::Tree& tree = parsed.tree;
  for (NodeId node = 1; node < tree.node_count(); ++node) {
    const text::Span span = tree.span(node);
    const text::Span outer = tree.span(tree.parent(node));
    require(span.begin <= span.end && span.end <= size, "a node lies in the text");
    require(span.begin == span.end || (outer.begin <= span.begin && span.end <= outer.end),
            "a node lies in its parent");
    if (tree.kind(node) != Kind::unparsed) continue;
    require(std::ranges::find(parsed.unparsed, span, &sql::Unparsed::span) != parsed.unparsed.end(),
            "an unparsed region is listed");
  }
  for (const sql::Unparsed& region : parsed.unparsed) {
    require(region.error <= size && !region.message.empty(), "an error has a place and a message");
  }
}

/// Noise rules drop only keywords, punctuation and a repeated GO.
bool can_be_noise(const sql::Token& token) {
  using enum sql::TokenType;
  const bool is_punctuation = token.type >= OPEN && token.type <= PIPE;
  return token.is_keyword() || is_punctuation || token.is(sql::Word::cast_function) || token.type == CLIENT_COMMAND ||
         token.span.begin == token.span.end;
}

void check_nothing_is_lost(const tree::Tree& tree, const sql::Lexed& lexed) {
  std::vector<bool> is_held(lexed.source.size());
  for (NodeId node = 1; node < tree.node_count(); ++node) {
    if (tree.kind(node) == Kind::quoted_body || (tree.is_leaf(node) && !tree.value(node).empty())) {
      std::fill(is_held.begin() + tree.span(node).begin, is_held.begin() + tree.span(node).end, true);
    }
  }
  for (const sql::Token& token : lexed.tokens) {
    require(can_be_noise(token) || is_held[token.span.begin], "a leaf holds each name, literal, operator and tag");
  }
}

}  // namespace

void check_parser(const Input& input) {
  const std::optional<std::string> source = decoded(input.bytes);
  if (!source) return;
  const sql::DialectId dialect = input.dialect ? *input.dialect : sql::guess_dialect({*source});
  try {
    const sql::Parsed parsed = sql::parse(*source, {.dialect = dialect, .keep_name_case = !input.dialect});
    check_spans(parsed, source->size());
    check_nothing_is_lost(parsed.tree, sql::lex(*source, sql::Dialect(dialect)));
  } catch (const sql::LimitExceeded& limit) {
    require(std::string_view(limit.what()).find("limit") != std::string_view::npos, "a refusal names its limit");
  }
}

}  // namespace sqldistill::fuzz
