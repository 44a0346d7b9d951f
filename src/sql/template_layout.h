#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "sql/lex/token.h"

namespace sqldistill::sql {

/// One way through the choices of a template, as a text that the parser can read.
struct Variant {
  std::vector<TokenIndex> tokens;
  std::vector<Range> new_branches;  ///< The later branches that no variant took before. Each starts with its tag.
};

/// The `if` tag that directly follows an `endif`, and stands shortly before the syntax error at this offset.
/// Such blocks often exclude each other, as if the second were an `elif`.
std::optional<TokenIndex> find_rival_block(const Lexed& lexed, text::Offset error);
void treat_as_later_branch(Lexed& lexed, TokenIndex rival);

/// How a text's block tags nest. Tags that open or close nothing are just tokens.
class TemplateLayout {
 public:
  /// Throws `LimitExceeded`.
  explicit TemplateLayout(const Lexed& lexed);

  /// The outermost macros and other blocks in the range whose text is used elsewhere, with their tags.
  [[nodiscard]] std::vector<Range> detached_blocks(Range range) const;
  /// Each `if` and `for` block with its tags, by the tag that ends its first branch.
  [[nodiscard]] std::unordered_map<TokenIndex, Range> choices_by_first_stop() const;
  /// The tokens of the range, with the first branch of every choice.
  [[nodiscard]] std::vector<TokenIndex> first_variant(Range range) const;
  /// A variant that takes as many new branches as one can. It has none once all are taken.
  Variant next_variant(Range range);

 private:
  /// The branch tags of a block and its closing tag; null if the token opens none.
  [[nodiscard]] const std::vector<TokenIndex>* stops_of(TokenIndex opening) const;
  [[nodiscard]] bool is_detached(TokenIndex opening) const;
  [[nodiscard]] bool is_joint(TokenIndex opening, const std::vector<TokenIndex>& stops) const;
  /// Returns whether it took a new branch.
  bool collect(Range range, bool seeks_new, Variant& variant) const;

  const Lexed& lexed_;
  std::unordered_map<TokenIndex, std::vector<TokenIndex>> stops_;
  std::vector<bool> taken_;  ///< By branch tag.
};

}  // namespace sqldistill::sql
