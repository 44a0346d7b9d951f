#pragma once

#include <algorithm>

#include "sql/parse.h"

namespace sqldistill::support {

/// The same tree with the same spans and comments, and the same errors.
inline bool same_parse(const sql::Parsed& a, const sql::Parsed& b) {
  if (!tree::same_tree(a.tree, b.tree)) return false;
  for (tree::NodeId node = 0; node < a.tree.node_count(); ++node) {
    if (a.tree.span(node) != b.tree.span(node)) return false;
  }
  const auto same_comment = [](tree::Comment x, tree::Comment y) { return x.span == y.span && x.node == y.node; };
  const auto same_error = [](const sql::Unparsed& x, const sql::Unparsed& y) {
    return x.span == y.span && x.error == y.error && x.message == y.message;
  };
  return std::ranges::equal(a.tree.comments(), b.tree.comments(), same_comment) &&
         std::ranges::equal(a.unparsed, b.unparsed, same_error);
}

}  // namespace sqldistill::support
