// Logical, comparison and arithmetic operators.

#include <algorithm>
#include <array>

#include "bind/binder.h"
#include "sql/precedence.h"
#include "text/ascii.h"

namespace sqldistill::bind {
namespace {

using text::is_one_of;

constexpr auto infix_operators = std::to_array<std::pair<std::string_view, Op>>({
    {"=", Op::equal},
    {"<>", Op::not_equal},
    {"<", Op::less},
    {"<=", Op::less_equal},
    {">", Op::greater},
    {">=", Op::greater_equal},
    {"LIKE", Op::like},
    {"ILIKE", Op::ilike},
    {"+", Op::add},
    {"-", Op::subtract},
    {"*", Op::multiply},
    {"/", Op::divide},
    {"%", Op::modulo},
    {"||", Op::concatenate},
});

Op infix_named(std::string_view name, Op otherwise) {
  const auto* found = std::ranges::find(infix_operators, name, [](const auto& entry) { return entry.first; });
  return found == infix_operators.end() ? otherwise : found->second;
}

const Expression* apply(Binder& binder, Op op, NodeId node, Expressions operands, std::string_view name = {}) {
  const bool is_named = op == Op::other_test || op == Op::other_operator;
  return binder.add({.op = op, .node = node, .operands = std::move(operands), .text = is_named ? name : ""});
}

const Expression* negate_if(Binder& binder, bool is_negated, const Expression* test) {
  return is_negated ? apply(binder, Op::not_, test->node, {test}) : test;
}

sql::Precedence precedence_of(const Binder& binder, NodeId name) {
  const std::string_view first = binder.value(name).substr(0, binder.value(name).find(' '));
  if (binder.kind(binder.tree.parent(name)) == Kind::unary) return sql::prefix_precedence(binder.dialect, first);
  // The standard's ||, which binds tighter than any comparison.
  if (first == "||" && binder.dialect.is_in(sql::in::generic))
    return {sql::Level::other, sql::Certainty::above_comparisons};
  return sql::infix_precedence(binder.dialect, first);
}

/// Whether all engines that the dialect stands for take the node as one operand of the operator.
bool is_certain_operand(const Binder& binder, NodeId node, NodeId outer) {
  const Kind kind = binder.kind(node);
  if (kind != Kind::operation && kind != Kind::unary && kind != Kind::comparison) return true;
  const NodeId name = binder.tree.child(node, Kind::operator_);
  if (name == no_node || kind == Kind::comparison) return false;
  const sql::Precedence inner = precedence_of(binder, name);
  if (inner.is_logical() || inner.certainty == sql::Certainty::unknown) return false;
  if (binder.kind(binder.tree.parent(outer)) == Kind::comparison) return true;
  const bool is_sign = kind == Kind::unary && is_one_of(binder.value(outer), {"+", "-", "*"});
  return is_sign ||
         (inner.certainty == sql::Certainty::exact && precedence_of(binder, outer).certainty == sql::Certainty::exact);
}

/// These bind more loosely than AND in some engines, or assign, or join.
bool is_unclear_operator(const Binder& binder, std::string_view name) {
  if (name == "?") return !binder.dialect.has(sql::Feature::open_operator_set);
  if (name == "->") return binder.has(Trait::lambdas);
  if (name == "||" || name == "&&") return binder.has(Trait::pipes_mean_or);
  return is_one_of(name, {"XOR", ":", ":=", "=>", "*=", "=*", "+=", "-=", "/=", "%=", "&=", "|=", "^=", "!"});
}

/// Under IN, ANY or ALL, MySQL takes no LIMIT on the query or on a branch of it.
bool has_rejected_limit(const Binder& binder, NodeId query) {
  if (!binder.has(Trait::limit_not_in_subquery)) return false;
  const tree::Tree& tree = binder.tree;
  for (NodeId node = query; node < tree.end(query);) {
    const Kind kind = tree.kind(node);
    if (kind == Kind::limit || kind == Kind::fetch) return true;
    node = kind == Kind::select || kind == Kind::with ? tree.end(node) : node + 1;
  }
  return false;
}

bool is_operator_node(Kind kind) {
  return kind == Kind::logical || kind == Kind::comparison || kind == Kind::operation || kind == Kind::unary;
}

/// Whether the node tops a run of operators without parentheses that MySQL groups in another way, since it reads || as
/// OR and && as AND. `a = 1 || b = 2` is one, and `a || b` alone is not.
bool has_loose_pipes(Binder& binder, NodeId top) {
  const tree::Tree& tree = binder.tree;
  if (!binder.has(Trait::pipes_may_mean_or) || is_operator_node(tree.kind(tree.parent(top)))) return false;
  for (NodeId node = top; node < tree.end(top); node = is_operator_node(tree.kind(node)) ? node + 1 : tree.end(node)) {
    if (tree.kind(node) != Kind::operator_ || !is_one_of(tree.value(node), {"||", "&&"})) continue;
    const NodeId operation = tree.parent(node);
    const bool is_conjunct = tree.value(node) == "&&" && tree.kind(tree.parent(operation)) == Kind::logical;
    if (tree.kind(top) != Kind::operation && !is_conjunct) return true;
  }
  return false;
}

// NOLINTBEGIN(misc-no-recursion): bounded by `Descent`.

/// Adds the operands of a run of operators, and spells the run with _ for each.
void add_run(Binder& binder, NodeId node, Scope& scope, Expressions& operands, std::string& name) {
  const Binder::Descent descent(binder);
  for (const NodeId part : binder.children(node)) {
    const Kind kind = binder.kind(part);
    if (part != node + 1) name += ' ';
    if (part != node + 1 && binder.kind(node) == Kind::logical) name.append(binder.value(node)) += ' ';
    if (is_operator_node(kind)) {
      add_run(binder, part, scope, operands, name += '(');
      name += ')';
    } else if (kind == Kind::operator_) {
      // These may read a table by its name, assign, or make a lambda.
      const std::string_view word = binder.value(part);
      const bool reads_name = word.ends_with("IN") && binder.kind(binder.tree.end(node) - 1) == Kind::column &&
                              part + 2 == binder.tree.end(node);
      binder.expect(!reads_name && word != "MATCH" && !is_unclear_operator(binder, word), node);
      name += word;
    } else {
      operands.push_back(kind == Kind::subquery ? bind_subquery(binder, Op::rows, part, {}, scope)
                                                : bind_expression(binder, part, scope));
      name += '_';
    }
  }
}

/// The whole run as one operator, which no rule takes apart.
const Expression* bind_as_written(Binder& binder, NodeId top, Scope& scope) {
  std::string name;
  Expressions operands;
  add_run(binder, top, scope, operands, name);
  return apply(binder, Op::other_operator, top, std::move(operands), binder.keep(std::move(name)));
}

const Expression* bind_operand(Binder& binder, NodeId node, NodeId outer, Scope& scope) {
  const Expression* operand = bind_expression(binder, node, scope);
  return is_certain_operand(binder, node, outer) ? operand : apply(binder, Op::unparenthesized, node, {operand});
}

const Expression* bind_logical(Binder& binder, NodeId node, const Nodes& parts, Scope& scope) {
  Expressions operands;
  for (const NodeId part : parts) {
    // Beside a template tag, the tree keeps the operator.
    if (binder.kind(part) != Kind::operator_) operands.push_back(bind_expression(binder, part, scope));
  }
  binder.expect(operands.size() > 1 && (operands.size() == parts.size() || binder.options.tags_are_constants), node);
  return apply(binder, binder.value(node) == "AND" ? Op::and_ : Op::or_, node, std::move(operands));
}

const Expression* bind_unary(Binder& binder, NodeId node, const Nodes& parts, Scope& scope) {
  const std::string_view name = binder.value(parts[0]);
  if (name == "NOT") return apply(binder, Op::not_, node, {bind_expression(binder, parts[1], scope)});
  binder.expect(is_one_of(name, {"-", "+", "~"}), node);
  return apply(binder, name == "-" ? Op::negate : Op::other_operator, node,
               {bind_operand(binder, parts[1], parts[0], scope)}, name);
}

const Expression* apply_test(Binder& binder, Op op, NodeId node, Expressions operands, Scope& scope,
                             std::string_view name = {}) {
  drop_implicit_casts(binder, op, operands, scope);
  return apply(binder, op, node, std::move(operands), name);
}

/// `~~` and its relatives are PostgreSQL's own names for LIKE.
const Expression* bind_like_operator(Binder& binder, NodeId node, const Nodes& parts, Scope& scope) {
  const std::string_view name = binder.value(parts[1]);
  ++binder.plan.synonyms;
  Expressions operands{bind_operand(binder, parts[0], parts[1], scope),
                       bind_operand(binder, parts[2], parts[1], scope)};
  return negate_if(binder, name.starts_with('!'),
                   apply_test(binder, name.ends_with('*') ? Op::ilike : Op::like, node, std::move(operands), scope));
}

const Expression* bind_operation(Binder& binder, NodeId node, const Nodes& parts, Scope& scope) {
  if (parts.size() == 3 && binder.dialect.is_in(sql::in::proper(sql::in::postgres)) &&
      is_one_of(binder.value(parts[1]), {"~~", "!~~", "~~*", "!~~*"}) && binder.kind(parts[2]) != Kind::quantified)
    return bind_like_operator(binder, node, parts, scope);
  const auto op_at = [&](std::size_t at) {
    const Op op = infix_named(binder.value(parts[at]), Op::other_operator);
    return plan::is_condition(op) ? Op::other_operator : op;
  };
  const Expression* result = bind_operand(binder, parts[0], parts[1], scope);
  for (std::size_t at = 1; at < parts.size(); at += 2) {
    const std::string_view name = binder.value(parts[at]);
    binder.expect(binder.is_leaf(parts[at], Kind::operator_) && !is_unclear_operator(binder, name), node);
    if (at > 1 && binder.value(parts[at - 2]) != name &&
        !(plan::is_arithmetic(op_at(at)) && plan::is_arithmetic(op_at(at - 2))))
      result = apply(binder, Op::unparenthesized, node, {result});
    result = apply(binder, op_at(at), node, {result, bind_operand(binder, parts[at + 1], parts[at], scope)}, name);
  }
  return result;
}

const Expression* bind_in_query(Binder& binder, const Nodes& parts, NodeId query, Scope& scope) {
  Expressions values;
  if (binder.kind(parts[0]) == Kind::list) {
    for (const NodeId item : binder.children(parts[0])) values.push_back(bind_expression(binder, item, scope));
  } else {
    values = {bind_operand(binder, parts[0], parts[1], scope)};
  }
  if (values.size() > 1 && binder.has(Trait::no_row_values)) binder.note_spelling("a row value");
  binder.expect(!binder.has(Trait::in_ignores_nulls) && !has_rejected_limit(binder, query), query);
  return bind_subquery(binder, Op::in_query, query, std::move(values), scope);
}

const Expression* bind_in(Binder& binder, NodeId node, const Nodes& parts, Scope& scope) {
  const NodeId right = parts[2];
  if (binder.kind(right) == Kind::subquery) return bind_in_query(binder, parts, right, scope);
  Expressions operands{bind_operand(binder, parts[0], parts[1], scope)};
  if (binder.kind(right) == Kind::list) {
    for (const NodeId item : binder.children(right)) operands.push_back(bind_expression(binder, item, scope));
    binder.expect(operands.size() > 1, node);
    return apply_test(binder, Op::in_list, node, std::move(operands), scope);
  }
  const bool is_call = binder.kind(right) == Kind::call;
  // SQLite's `x IN name` reads a table.
  binder.expect(is_call || !binder.has(Trait::loose_types), node);
  operands.push_back(is_call ? bind_call(binder, right, scope, true) : bind_operand(binder, right, parts[1], scope));
  return apply(binder, Op::other_test, node, std::move(operands), "IN value");
}

/// With ANY or ALL.
const Expression* bind_quantified(Binder& binder, NodeId node, const Nodes& parts, Scope& scope) {
  const std::string_view name = binder.value(parts[1]);
  const Nodes quantified = binder.children(parts[2]);
  if (quantified.size() != 2) return bind_unknown(binder, node, scope);
  const bool is_all = binder.value(quantified[0]) == "ALL";
  if (binder.kind(quantified[1]) == Kind::subquery && name == (is_all ? "<>" : "=") && !binder.has(Trait::loose_types))
    return negate_if(binder, is_all, bind_in_query(binder, parts, quantified[1], scope));
  binder.expect(!has_rejected_limit(binder, quantified[1]), node);
  const Expression* left = bind_operand(binder, parts[0], parts[1], scope);
  if (name == (is_all ? "<>" : "=")) {
    if (Expressions operands = bind_array_as_list(binder, *left, quantified[1], scope); !operands.empty())
      return negate_if(binder, is_all, apply(binder, Op::in_list, node, std::move(operands)));
  }
  return apply(binder, Op::other_test, node, {left, bind_expression(binder, quantified[1], scope)},
               binder.keep(std::string(name) + (is_all ? " ALL" : " ANY")));
}

const Expression* bind_is(Binder& binder, NodeId node, const Nodes& parts, Scope& scope) {
  std::string name(binder.value(parts[1]));
  if (parts.size() == 3 && binder.kind(parts[2]) == Kind::constant && is_one_of(name, {"IS", "IS NOT"}))
    name.append(" ").append(binder.value(parts[2]));
  if (name == "ISNULL") name = "IS NULL";
  if (name == "NOTNULL" || name == "NOT NULL") name = "IS NOT NULL";
  const bool is_negated = name.starts_with("IS NOT");
  if (is_negated) name.erase(2, 4);
  Expressions operands{bind_operand(binder, parts[0], parts[1], scope)};
  Op op = Op::is_null;
  if (name == "IS TRUE" || name == "IS FALSE") {
    binder.expect(!binder.has(Trait::no_truth_values), node);
    if (binder.has(Trait::no_truth_tests)) binder.note_spelling("IS TRUE");
    op = name == "IS TRUE" ? Op::is_true : Op::is_false;
  } else if (name != "IS NULL") {
    binder.expect(is_one_of(name, {"IS", "IS DISTINCT FROM"}) && parts.size() == 3, node);
    if (parts.size() == 3) operands.push_back(bind_operand(binder, parts[2], parts[1], scope));
    op = name == "IS" ? Op::is : Op::is_distinct;
  }
  return negate_if(binder, is_negated, apply_test(binder, op, node, std::move(operands), scope));
}

/// `x IN name` can read a CTE.
const Expression* bind_cte_membership(Binder& binder, NodeId node, NodeId name, Scope& scope) {
  const Expression* rows =
      binder.add({.op = Op::rows, .node = name, .query = bind_named_table(binder, name, scope.around.ctes)});
  return apply(binder, Op::unknown, node, {rows, bind_unknown(binder, node, scope)});
}

const Expression* bind_test(Binder& binder, NodeId node, const Nodes& parts, Scope& scope) {
  std::string_view name = binder.value(parts[1]);
  if (parts.size() == 2 || (name.starts_with("IS") && parts.size() == 3)) return bind_is(binder, node, parts, scope);
  const bool is_negated = name.starts_with("NOT ");
  if (is_negated) name.remove_prefix(4);
  if (parts.size() != (name == "BETWEEN" ? 4 : 3) || name == "MATCH") return bind_unknown(binder, node, scope);
  const NodeId right = parts[2];
  if (name.ends_with("IN") && binder.tree.size(right) <= 2 && binder.kind(binder.tree.end(right) - 1) == Kind::column &&
      mentions_cte(binder, right, scope.around.ctes)) {
    return bind_cte_membership(binder, node, binder.tree.end(right) - 1, scope);
  }
  if (binder.kind(right) == Kind::quantified && parts.size() == 3) return bind_quantified(binder, node, parts, scope);
  if (name == "IN") return negate_if(binder, is_negated, bind_in(binder, node, parts, scope));
  Expressions operands;
  for (const NodeId part : parts) {
    if (part != parts[1]) operands.push_back(bind_operand(binder, part, parts[1], scope));
  }
  if (is_negated && name == "BETWEEN" && binder.has(Trait::not_between_is_outside)) binder.note_spelling("NOT BETWEEN");
  const Op op = name == "BETWEEN" ? Op::between : infix_named(name, Op::other_test);
  return negate_if(
      binder, is_negated,
      apply_test(binder, plan::is_condition(op) ? op : Op::other_test, node, std::move(operands), scope, name));
}

}  // namespace

const Expression* bind_operator(Binder& binder, NodeId node, Scope& scope) {
  if (has_loose_pipes(binder, node)) return bind_as_written(binder, node, scope);
  const Nodes parts = binder.children(node);
  const Kind kind = binder.kind(node);
  if (kind == Kind::logical) return bind_logical(binder, node, parts, scope);
  if (parts.size() >= 2 && binder.is_leaf(parts[kind == Kind::unary ? 0 : 1], Kind::operator_)) {
    if (kind == Kind::unary && parts.size() == 2) return bind_unary(binder, node, parts, scope);
    if (kind == Kind::operation && parts.size() % 2 == 1) return bind_operation(binder, node, parts, scope);
    if (kind == Kind::comparison) return bind_test(binder, node, parts, scope);
  }
  return bind_unknown(binder, node, scope);
}
// NOLINTEND(misc-no-recursion)

}  // namespace sqldistill::bind
