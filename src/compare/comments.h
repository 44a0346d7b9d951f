#pragma once

#include <optional>
#include <vector>

#include "compare/version.h"
#include "edit/edits.h"
#include "match/mapping.h"

namespace sqldistill::compare {

/// A plain comment that was inserted, removed or reworded (`update`).
struct CommentEdit {
  edit::Op op = edit::Op::update;
  std::optional<text::Span> old_span;
  std::optional<text::Span> new_span;
};

/// The comment without white space, except one blank between two words.
std::string wording_of(std::string_view comment);

/// In the order of the files. A comment that was only moved, re-indented or re-spaced is not listed.
std::vector<CommentEdit> diff_comments(const Version& old_version, const Version& new_version,
                                       const match::Mapping& mapping);

}  // namespace sqldistill::compare
