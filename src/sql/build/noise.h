#pragma once

#include "sql/dialect.h"
#include "sql/parser/token_stream.h"

namespace sqldistill::sql {

/// Whether the rule is one of grammar/Noise.g4.
constexpr bool is_noise_rule(Rule rule) { return rule >= Rule::implied_comma && rule <= Rule::optional_from; }

/// Whether the token that such a rule took may be left out of the tree. `follows_gap` says that a tag which the parser
/// did not take stands right before it.
bool is_noise(Rule rule, const TokenStream& tokens, Position position, bool follows_gap, const Dialect& dialect);

/// Whether it matters that no semicolon stands before `next`, after a statement that starts at `first`.
bool misses_semicolon(const TokenStream& tokens, Position first, Position next, const Dialect& dialect);

/// Whether the client command is a GO that ends an empty batch.
bool ends_empty_batch(const TokenStream& tokens, Position position);

}  // namespace sqldistill::sql
