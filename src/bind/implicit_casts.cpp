// PostgreSQL writes out the casts that it adds, and stores IN as ANY. These read such text as what was first written.

#include "bind/implicit_casts.h"

#include <algorithm>

#include "bind/binder.h"
#include "catalog/table_reader.h"
#include "text/ascii.h"

namespace sqldistill::bind {
namespace {

/// A literal takes the type of the other operand without its length, and so is not cut short or rounded.
std::string without_length(std::string_view type) {
  std::string base(type);
  if (const std::size_t open = base.find('('); open != std::string::npos) base.erase(open, base.find(')') + 1 - open);
  if (base.ends_with(" without time zone")) base.resize(base.find(' '));
  if (base == "timestamp with time zone") return "timestamptz";
  return base == "char" ? "bpchar" : base;
}

bool is_textual(std::string_view type) { return text::is_one_of(without_length(type), {"text", "varchar"}); }

bool is_whole_number(std::string_view spelling, std::size_t most_digits) {
  return !spelling.empty() && spelling.size() <= most_digits && std::ranges::all_of(spelling, text::is_digit);
}

/// PostgreSQL writes -1 as `'-1'::integer`.
bool is_negative_integer(const tree::Tree& tree, NodeId literal) {
  const NodeId cast = tree.parent(literal);
  return tree.value(literal).starts_with("'-") && is_whole_number(text::unquoted(tree.value(literal)).substr(1), 9) &&
         tree.kind(cast) == Kind::cast && tree.size(cast) == 4 && tree.value(cast + 3) == "integer";
}

/// A domain is left out, since a cast to one applies its length.
bool is_implicit_cast(const tree::Tree& tree, NodeId literal, std::string_view target, std::string_view type) {
  if (target.find('(') != std::string_view::npos || target == "char") return false;
  const std::string base = without_length(type);
  const bool is_same = without_length(target) == base;
  if (is_negative_integer(tree, literal)) {
    const bool is_wider = text::is_one_of(base, {"integer", "bigint", "numeric", "double precision"});
    return target == "integer" ? is_wider || base == "smallint" : is_same && is_wider;
  }
  if (tree.kind(literal) == Kind::string) {
    return is_textual(type) ? is_textual(target)
                            : is_same && text::is_one_of(base, {"bpchar", "date", "time", "timestamp", "timestamptz",
                                                                "interval", "uuid", "inet", "jsonb", "bytea", "boolean",
                                                                "smallint", "integer", "bigint", "numeric"});
  }
  const std::size_t digits = base == "smallint" ? 4 : base == "integer" ? 9 : base == "bigint" ? 18 : 0;
  return is_same && (base == "numeric" || base == "double precision" || is_whole_number(tree.value(literal), digits));
}

/// The type of a cast with no further keyword, or `no_node`.
NodeId target_of(const tree::Tree& tree, NodeId cast) {
  if (tree.kind(cast) != Kind::cast || tree.is_leaf(cast)) return no_node;
  const NodeId type = tree.end(cast + 1);
  return type < tree.end(cast) && tree.kind(type) == Kind::type && tree.end(type) == tree.end(cast) ? type : no_node;
}

NodeId without_parentheses(const tree::Tree& tree, NodeId node) {
  const auto wraps = [&] { return tree.kind(node) == Kind::parentheses || tree.kind(node) == Kind::list; };
  while (wraps() && !tree.is_leaf(node) && tree.end(node + 1) == tree.end(node)) ++node;
  return node;
}

/// Only the declared type of a column, or that of a cast, is certain.
std::string_view certain_type(const Expression& value) {
  return value.op == Op::column || value.op == Op::cast ? value.properties.type : "";
}

/// `varchar` has no operators of its own, so it is compared as `text`.
const Expression* without_cast_to_text(const Expression* value) {
  const bool is_implicit = value->op == Op::cast && value->text == "text" && value->operands[0]->op == Op::column &&
                           is_textual(value->operands[0]->properties.type);
  return is_implicit ? value->operands[0] : value;
}

/// Whether a literal in ARRAY[...] has the type that it would have in IN.
bool keeps_type_in_array(const tree::Tree& tree, NodeId item, NodeId literal, std::string_view type) {
  if (item != literal) return true;
  // IN rounds a longer number to the type of a REAL.
  return tree.kind(literal) == Kind::string ? is_textual(type)
                                            : !is_textual(type) && is_whole_number(tree.value(literal), 7);
}

// NOLINTNEXTLINE(misc-no-recursion): it binds only literals.
const Expression* bind_bare_literal(Binder& binder, NodeId literal, Scope& scope) {
  if (!is_negative_integer(binder.tree, literal)) return bind_expression(binder, literal, scope);
  const std::string_view digits = text::unquoted(binder.value(literal)).substr(1);
  const Expression* number = binder.add({.op = Op::number, .node = literal, .text = digits});
  return binder.add({.op = Op::negate, .node = literal, .operands = {number}});
}

}  // namespace

NodeId literal_under_implicit_casts(const tree::Tree& tree, NodeId node, std::string_view type) {
  Nodes targets;
  for (; target_of(tree, node) != no_node; node = without_parentheses(tree, node + 1))
    targets.push_back(target_of(tree, node));
  const bool is_literal =
      tree.kind(node) == Kind::number || (tree.kind(node) == Kind::string && tree.value(node).starts_with('\''));
  const auto is_implicit = [&](NodeId target) {
    return is_implicit_cast(tree, node, catalog::spell_type(tree, target), type);
  };
  return is_literal && std::ranges::all_of(targets, is_implicit) ? node : no_node;
}

// NOLINTNEXTLINE(misc-no-recursion): it binds only literals.
void drop_implicit_casts(Binder& binder, Op op, Expressions& operands, Scope& scope) {
  const bool matches_text = op == Op::like || op == Op::ilike;
  const bool compares = plan::is_comparison(op) || op == Op::in_list || op == Op::between || op == Op::is_distinct;
  if (!binder.dialect.is_in(sql::in::proper(sql::in::postgres)) || operands.size() < 2 || (!matches_text && !compares))
    return;
  const bool is_flipped = plan::is_comparison(op) && !operands[0]->properties.reads_columns;
  const Expression*& subject = operands[is_flipped ? 1 : 0];
  const std::string_view type = certain_type(*subject);
  if (type.empty() || !subject->properties.reads_columns || (matches_text && !is_textual(type))) return;
  const auto literal_of = [&](const Expression* operand) {
    return operand->node == no_node ? no_node : literal_under_implicit_casts(binder.tree, operand->node, type);
  };
  // Another operand could decide the common type.
  if (!std::ranges::all_of(operands,
                           [&](const Expression* each) { return each == subject || literal_of(each) != no_node; }))
    return;
  for (const Expression*& operand : operands) {
    if (operand == subject || literal_of(operand) == operand->node) continue;
    operand = bind_bare_literal(binder, literal_of(operand), scope);
    ++binder.plan.synonyms;
  }
  if (without_cast_to_text(subject) == subject) return;
  subject = without_cast_to_text(subject);
  ++binder.plan.synonyms;
}

// NOLINTNEXTLINE(misc-no-recursion): it binds only literals.
Expressions bind_array_as_list(Binder& binder, const Expression& subject, NodeId node, Scope& scope) {
  const tree::Tree& tree = binder.tree;
  if (!binder.dialect.is_in(sql::in::proper(sql::in::postgres))) return {};
  const std::string_view type = certain_type(subject);
  node = without_parentheses(tree, node);
  if (const NodeId target = target_of(tree, node); target != no_node) {
    if (!is_textual(type) || !text::is_one_of(catalog::spell_type(tree, target), {"text[]", "varchar[]"})) return {};
    node = without_parentheses(tree, node + 1);
  }
  if (tree.kind(node) != Kind::constructor || tree.size(node) < 4 || !binder.is_keyword(node + 1, "ARRAY") ||
      tree.kind(node + 2) != Kind::array || tree.end(node + 2) != tree.end(node))
    return {};
  Nodes literals;
  for (const NodeId item : tree.children(node + 2)) {
    const NodeId literal = literals.emplace_back(literal_under_implicit_casts(tree, item, type));
    if (literal == no_node || !keeps_type_in_array(tree, item, literal, type)) return {};
  }
  Expressions operands{without_cast_to_text(&subject)};
  for (const NodeId literal : literals) operands.push_back(bind_bare_literal(binder, literal, scope));
  ++binder.plan.synonyms;
  return operands;
}

}  // namespace sqldistill::bind
