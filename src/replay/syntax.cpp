#include "replay/syntax.h"

#include <algorithm>

#include "tree/tree_builder.h"

namespace sqldistill::replay {
namespace {

// NOLINTBEGIN(misc-no-recursion): `require_copyable` bounds the height.
Syntax copy_checked(const tree::Tree& tree, tree::NodeId node) {
  Syntax copy{tree.kind(node), std::string(tree.value(node))};
  for (const tree::NodeId child : tree.children(node)) copy.children.push_back(copy_checked(tree, child));
  return copy;
}

void build(tree::TreeBuilder& builder, const Syntax& syntax) {
  builder.open(syntax.kind, syntax.value, {});
  for (const Syntax& child : syntax.children) build(builder, child);
  builder.close();
}

}  // namespace

bool Syntax::operator==(const Syntax& other) const {
  return kind == other.kind && value == other.value && children == other.children;
}

void for_each_part(Syntax& top, const std::function<void(Syntax&)>& visit) {
  visit(top);
  for (Syntax& child : top.children) for_each_part(child, visit);
}

bool has_part(const Syntax& top, const std::function<bool(const Syntax&)>& test) {
  return test(top) || std::ranges::any_of(top.children, [&](const Syntax& child) { return has_part(child, test); });
}

std::string encode(const Syntax& syntax) {
  std::string code =
      std::to_string(static_cast<int>(syntax.kind)) + ':' + std::to_string(syntax.value.size()) + ':' + syntax.value;
  for (const Syntax& child : syntax.children) code += encode(child);
  return code + ')';
}
// NOLINTEND(misc-no-recursion)

void require_copyable(const tree::Tree& tree, tree::NodeId node) {
  constexpr unsigned greatest_height = 150;
  if (tree.height(node) > greatest_height) throw Refusal("it is nested too deeply");
}

Syntax copy_of(const tree::Tree& tree, tree::NodeId node) {
  require_copyable(tree, node);
  return copy_checked(tree, node);
}

tree::Tree to_script(const Syntax& statement) {
  tree::TreeBuilder builder;
  builder.open(tree::Kind::script, "", {});
  build(builder, statement);
  builder.close();
  return std::move(builder).finish();
}

}  // namespace sqldistill::replay
