// The places where an engine takes what looks like a name as text, so that its case and its quotes count.

#include <algorithm>

#include "sql/build/reducer.h"

namespace sqldistill::sql {

using enum TokenType;
using tree::Kind;

void Reducer::mark_bare_strings(const Reduction& reduction, Kind kind) {
  const std::span<DraftId> parts = parts_of(reduction);
  if (parts.empty()) return;
  switch (kind) {
    case Kind::default_:
      if (dialect_.has(Feature::quoted_name_may_be_string)) mark_bare_string(parts.back());
      return;
    case Kind::arguments:
      if (dialect_.has(Feature::quoted_name_may_be_string) && parts.size() == 2 &&
          tokens_[reduction.first - 1].type == RAISE) {
        mark_bare_string(parts.back());
      }
      return;
    case Kind::execute_argument:
      if (dialect_.has(Feature::bare_arguments)) mark_bare_string(parts.back());
      return;
    case Kind::result_column:
      // With a type and no path, the name is the key to look for in JSON or XML.
      if (dialect_.has(Feature::column_names_are_paths) && parts.size() > 1 &&
          std::ranges::none_of(parts, [&](DraftId part) { return drafts_[part].kind == Kind::string; })) {
        mark_bare_string(parts.front());
      }
      return;
    case Kind::create_routine:
      // AS EXTERNAL NAME assembly.class.method
      if (drafts_.lexed.tokens[drafts_[parts.back()].first - 1].type == NAME) mark_bare_string(parts.back());
      return;
    default: return;
  }
}

/// Code in another language reads its parameters, and fills the fields of its result, by their exact names.
void Reducer::mark_foreign_signature(std::span<const DraftId> routine) {
  if (!dialect_.has(Feature::foreign_parameters_keep_case)) return;
  std::vector<DraftId> pending;
  std::ranges::copy_if(routine, std::back_inserter(pending), [&](DraftId part) {
    return drafts_[part].kind == Kind::parameters || drafts_[part].kind == Kind::returns_;
  });
  while (!pending.empty()) {
    const DraftId part = pending.back();
    pending.pop_back();
    mark_bare_string(part);
    std::ranges::copy(drafts_.children(part), std::back_inserter(pending));
  }
}

void Reducer::mark_bare_string(DraftId id) {
  Draft& node = drafts_[id];
  const bool is_name = node.kind == Kind::column || node.kind == Kind::column_name || node.kind == Kind::name ||
                       node.kind == Kind::field_name;
  const Token& token = first_token(id);
  if (is_name && node.child == no_draft && token.type != TEMPLATE && !token.is(Word::niladic)) {
    node.kind = Kind::bare_string;
  }
}

}  // namespace sqldistill::sql
