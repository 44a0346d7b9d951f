#include "compare/changes/type_sizes.h"

#include <algorithm>
#include <array>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "text/ascii.h"
#include "text/number.h"

namespace sqldistill::compare::changes {
namespace {

using tree::Kind;
using tree::NodeId;
using tree::Tree;

constexpr std::int64_t unbounded = std::numeric_limits<std::int64_t>::max();

struct Declared {
  std::string name;
  std::vector<std::int64_t> arguments{};
  std::string modifiers{};  ///< Such as UNSIGNED.
};

/// Types compare only within a family, and there by both measures.
struct Size {
  std::string family;
  std::int64_t extent = 0;
  std::int64_t scale = 0;
};

struct FixedSize {
  std::string_view name;
  std::string_view family;
  std::int64_t extent;
};

/// INT8 and FLOAT are missing, since vendors disagree on their sizes.
constexpr std::array<FixedSize, 17> fixed_sizes = {{
    {"tinyint", "integer", 1},
    {"smallint", "integer", 2},
    {"int2", "integer", 2},
    {"mediumint", "integer", 3},
    {"int", "integer", 4},
    {"integer", "integer", 4},
    {"int4", "integer", 4},
    {"bigint", "integer", 8},
    {"smallserial", "serial", 2},
    {"serial", "serial", 4},
    {"bigserial", "serial", 8},
    {"real", "float", 4},
    {"float4", "float", 4},
    {"float8", "float", 8},
    {"double", "float", 8},
    {"double precision", "float", 8},
    {"text", "varchar", unbounded},
}};

std::optional<std::int64_t> argument_of(const Tree& tree, NodeId node) {
  if (tree.size(node) <= 2 && text::to_lower(tree.value(tree.end(node) - 1)) == "max") return unbounded;
  if (tree.kind(node) != Kind::number) return std::nullopt;
  return text::parse_number<std::int32_t>(tree.value(node));
}

std::optional<Declared> read_type(const Tree& tree, NodeId type) {
  Declared declared;
  for (const NodeId part : tree.children(type)) {
    if (tree.kind(part) == Kind::type_name) {
      declared.name = text::to_lower(tree.value(part));
    } else if (tree.kind(part) == Kind::keyword) {
      declared.modifiers.append(" ").append(tree.value(part));
    } else if (tree.kind(part) == Kind::type_arguments) {
      for (const NodeId node : tree.children(part)) {
        const std::optional<std::int64_t> argument = argument_of(tree, node);
        if (!argument) return std::nullopt;
        declared.arguments.push_back(*argument);
      }
    } else {
      return std::nullopt;
    }
  }
  return declared;
}

std::optional<Size> size_of(const Declared& type) {
  const auto& [name, arguments, modifiers] = type;
  const auto* const fixed = std::ranges::find(fixed_sizes, name, &FixedSize::name);
  // The argument of INT(11) is only a display width.
  if (fixed != fixed_sizes.end() && (arguments.empty() || fixed->family == "integer")) {
    return Size{std::string(fixed->family) + modifiers, fixed->extent};
  }
  if (arguments.empty()) return std::nullopt;
  if (text::is_one_of(name, {"numeric", "decimal", "dec", "number"})) {
    const std::int64_t scale = arguments.size() > 1 ? arguments[1] : 0;
    return Size{"decimal" + modifiers, arguments[0] - scale, scale};
  }
  if (arguments.size() > 1) return std::nullopt;
  if (text::is_one_of(name, {"varchar", "character varying", "char varying", "varchar2", "string"})) {
    return Size{"varchar" + modifiers, arguments[0]};
  }
  const bool has_length =
      text::is_one_of(name, {"char", "character", "nchar", "nvarchar", "nvarchar2", "binary", "varbinary", "bit",
                             "time", "timestamp", "timestamptz", "datetime", "datetime2"});
  return has_length ? std::optional(Size{name + modifiers, arguments[0]}) : std::nullopt;
}

std::optional<Size> size_of(const Tree& tree, NodeId type) {
  const std::optional<Declared> declared = read_type(tree, type);
  return declared ? size_of(*declared) : std::nullopt;
}

}  // namespace

Resizing resizing_of(const Tree& old_tree, NodeId old_type, const Tree& new_tree, NodeId new_type) {
  const std::optional<Size> before = size_of(old_tree, old_type);
  const std::optional<Size> after = size_of(new_tree, new_type);
  if (!before || !after || before->family != after->family) return Resizing::other;
  const bool grows = after->extent > before->extent || after->scale > before->scale;
  const bool shrinks = after->extent < before->extent || after->scale < before->scale;
  if (grows == shrinks) return Resizing::other;
  return grows ? Resizing::widened : Resizing::narrowed;
}

}  // namespace sqldistill::compare::changes
