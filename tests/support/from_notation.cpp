#include "support/from_notation.h"

#include <algorithm>
#include <stdexcept>
#include <string>
#include <vector>

#include "tree/tree_builder.h"

namespace sqldistill::support {
namespace {

tree::Kind kind_named(std::string_view name) {
  if (const std::optional<tree::Kind> kind = tree::find_kind(name)) return *kind;
  throw std::invalid_argument("no kind is called " + std::string(name));
}

/// For the position of each opening bracket, the position after its closing one.
std::vector<text::Offset> bracket_ends(std::string_view notation) {
  std::vector<text::Offset> ends(notation.size());
  std::vector<text::Offset> open;
  for (text::Offset at = 0; at < notation.size(); ++at) {
    if (notation[at] == '(') open.push_back(at);
    if (notation[at] != ')') continue;
    if (open.empty()) throw std::invalid_argument("a bracket is never opened");
    ends[open.back()] = at + 1;
    open.pop_back();
  }
  if (!open.empty()) throw std::invalid_argument("a bracket is never closed");
  return ends;
}

}  // namespace

tree::Tree from_notation(std::string_view notation) {
  const std::vector<text::Offset> ends = bracket_ends(notation);
  tree::TreeBuilder builder;
  for (text::Offset at = 0; at < notation.size();) {
    const auto stop = static_cast<text::Offset>(std::min(notation.find_first_of("() ", at), notation.size()));
    if (stop == at) {
      if (notation[at++] == ')') builder.close();
      continue;
    }
    const std::string_view word = notation.substr(at, stop - at);
    const std::size_t colon = word.find(':');
    const bool has_children = notation.substr(stop).starts_with('(');
    builder.open(kind_named(word.substr(0, colon)), colon == std::string_view::npos ? "" : word.substr(colon + 1),
                 {at, has_children ? ends[stop] : stop});
    if (!has_children) builder.close();
    at = stop;
  }
  return std::move(builder).finish();
}

}  // namespace sqldistill::support
