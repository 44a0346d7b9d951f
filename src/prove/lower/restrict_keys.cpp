#include "prove/lower/restrict_keys.h"

#include <algorithm>

#include "text/ascii.h"

namespace sqldistill::prove {
namespace {

/// Empty unless the node is this command with a key that psql takes as it stands.
std::string_view restriction_key(const tree::Tree& tree, tree::NodeId node, std::string_view command) {
  const std::string_view line = tree.value(node);
  if (tree.kind(node) != tree::Kind::client_command || !line.starts_with(command) ||
      !line.substr(command.size()).starts_with(' '))
    return "";
  const std::string_view key = text::trim(line.substr(command.size()));
  return std::ranges::all_of(key, [](char c) { return text::is_letter(c) || text::is_digit(c); }) ? key : "";
}

}  // namespace

std::string_view paired_restriction(const tree::Tree& tree, tree::NodeId statement) {
  constexpr std::string_view opening = "\\restrict";
  constexpr std::string_view closing = "\\unrestrict";
  if (restriction_key(tree, statement, opening).empty() && restriction_key(tree, statement, closing).empty()) return "";
  tree::NodeId opened = tree::no_node;
  for (const tree::NodeId node : tree.children(tree::root)) {
    const std::string_view line = tree.value(node);
    if (tree.kind(node) != tree::Kind::client_command || (!line.starts_with(opening) && !line.starts_with(closing)))
      continue;
    if (opened == tree::no_node && !restriction_key(tree, node, opening).empty()) {
      opened = node;
      continue;
    }
    // After any other use, it is not known which key is in force.
    if (opened == tree::no_node || restriction_key(tree, node, closing) != restriction_key(tree, opened, opening))
      return "";
    if (statement == opened || statement == node) return statement == opened ? opening : closing;
    opened = tree::no_node;
  }
  return "";
}

}  // namespace sqldistill::prove
