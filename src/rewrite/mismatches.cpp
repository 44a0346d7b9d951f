#include "rewrite/mismatches.h"

#include "text/ascii.h"

namespace sqldistill::rewrite {
namespace mismatches {
namespace {

using tree::Kind;
using tree::no_node;
using tree::NodeId;

std::string_view first_word(const tree::Tree& tree, NodeId node) {
  return tree.is_leaf(node) ? "" : tree.value(node + 1);
}

std::string_view in_join(const tree::Tree& tree, NodeId join) {
  const std::string_view words = first_word(tree, join);
  const bool has_condition = tree.child(join, Kind::on) != no_node || tree.child(join, Kind::using_) != no_node;
  const bool takes_none = words.starts_with("CROSS") || words.starts_with("NATURAL") || words.ends_with("APPLY") ||
                          words.ends_with("ARRAY JOIN");
  if (has_condition != takes_none) return "";
  return has_condition ? "a cross join with a condition" : "a join without a condition";
}

std::string_view in_query(const tree::Tree& tree, NodeId query) {
  const bool has_offset = tree.child(query, Kind::offset) != no_node;
  const NodeId select = tree.child(query, Kind::select);
  if (has_offset && select != no_node && tree.child(select, Kind::top) != no_node) return "TOP with OFFSET";
  const bool pages = has_offset || tree.child(query, Kind::fetch) != no_node;
  return pages && tree.child(query, Kind::order_by) == no_node ? "OFFSET or FETCH without ORDER BY" : "";
}

std::string_view in_statements(const tree::Tree& tree, NodeId list) {
  int open_tries = 0;
  bool begins = false;
  bool ends = false;
  for (const NodeId statement : tree.children(list)) {
    const Kind kind = tree.kind(statement);
    const std::string_view words = first_word(tree, statement);
    if (kind == Kind::block)
      open_tries += words.starts_with("BEGIN TRY") ? 1 : words.starts_with("BEGIN CATCH") ? -1 : 0;
    if (kind != Kind::transaction && kind != Kind::end_transaction) continue;
    const bool is_start =
        text::starts_with_ignoring_case(words, "BEGIN") || text::starts_with_ignoring_case(words, "START");
    (is_start ? begins : ends) = true;
  }
  if (open_tries != 0) return "TRY and CATCH apart";
  return begins != ends && tree.kind(list) == Kind::script ? "half a transaction" : "";
}

}  // namespace
}  // namespace mismatches

std::string_view find_mismatch(const tree::Tree& tree, tree::NodeId node) {
  switch (tree.kind(node)) {
    case tree::Kind::join: return mismatches::in_join(tree, node);
    case tree::Kind::query: return mismatches::in_query(tree, node);
    case tree::Kind::script:
    case tree::Kind::statements: return mismatches::in_statements(tree, node);
    default: return "";
  }
}

}  // namespace sqldistill::rewrite
