#pragma once

#include <functional>
#include <vector>

#include "sql/build/speller.h"
#include "sql/parse.h"
#include "tree/tree_builder.h"

namespace sqldistill::sql {

/// What the readers of a file, and of the routine bodies in it, write to.
struct Output {
  tree::TreeBuilder builder;
  std::vector<text::Span> comments;
  std::vector<Unparsed> unparsed;
  unsigned depth = 0;
};

/// Where a text stands in the file. A body in single quotes is read with its doubled quotes halved.
struct Origin {
  text::Offset begin = 0;
  std::vector<text::Offset> halved_quotes{};  ///< Their positions in the text that is read.
  const Origin* outer = nullptr;

  [[nodiscard]] text::Offset in_file(text::Offset offset) const;
  [[nodiscard]] text::Span in_file(text::Span span) const { return {in_file(span.begin), in_file(span.end)}; }
};

/// Writes drafts into the tree, and with them every token that is neither in a leaf nor noise.
class Emitter {
 public:
  /// Writes the statements in a string token, and returns whether it could.
  using BodyReader = std::function<bool(TokenIndex)>;

  Emitter(Drafts& drafts, Speller& speller, const Origin& origin, Output& output, BodyReader read_body);

  void emit(DraftId top);
  /// Writes the tokens that are left after the last draft.
  void finish();

 private:
  /// A node whose children are being written.
  struct Open {
    DraftId next_child;
    TokenIndex end;
    bool is_real;  ///< False for the frame that only carries the top draft.
  };

  void run(Open top);
  void begin_node(DraftId id);
  void emit_loose_token(TokenIndex index);
  [[nodiscard]] text::Span span_of(TokenIndex first, TokenIndex end) const;

  Drafts& drafts_;
  Speller& speller_;
  const Origin& origin_;
  Output& output_;
  BodyReader read_body_;
  std::vector<Open> open_;
  TokenIndex cursor_ = 0;
};

}  // namespace sqldistill::sql
