#include "meaning/lower/statement.h"

#include "meaning/lower/lowerer.h"
#include "meaning/names.h"
#include "meaning/numbering.h"

namespace sqldistill::meaning {
namespace {

using tree::Kind;

bool renders_nothing(const tree::Tree& tree, tree::NodeId node) {
  if (tree.kind(node) == Kind::template_block) {
    const std::string_view opening = tree.is_leaf(node) ? "" : tree.value(node + 1);
    return opening.find(" macro ") < 5 || opening.find(" set ") < 5;
  }
  const std::string_view tag = tree.value(node);
  if (tree.kind(node) == Kind::directive) {
    return tag.find("/*") == std::string_view::npos && tag.find("--+") == std::string_view::npos &&
           tag.find_first_of("{$") == std::string_view::npos;
  }
  return tag.find(" config(") < 5 || (tag.find("{%") < 2 && tag.find(" set ") < 5);
}

bool is_tag(Kind kind) {
  return kind == Kind::template_ || kind == Kind::template_block || kind == Kind::template_branch ||
         kind == Kind::directive;
}

}  // namespace

Statement lower_statement(Context& context, const Script& script, tree::NodeId statement, KnownTables& tables,
                          const StatementOptions& options) {
  return Lowerer(context, script, statement, tables).lower(options);
}

bool is_beside_tag(const tree::Tree& tree, std::span<const tree::NodeId> statements, std::size_t index) {
  for (const int step : {-1, 1}) {
    for (std::size_t at = index + step; at < statements.size(); at += step) {
      const Kind kind = tree.kind(statements[at]);
      // A semicolon is missing here, so the two may be one statement after all.
      if (kind == Kind::missing_semicolon || kind == Kind::unparsed) return true;
      if (!is_tag(kind)) break;
      if (!renders_nothing(tree, statements[at])) return true;
    }
  }
  return false;
}

Term canonical_statement(Context& context, const Statement& statement, const Outputs& columns) {
  const Term frame = canonical_form(context, {.values = {statement.frame}})->child(2)->child();
  if (!statement.result) return context.clause("statement", {frame});
  Block block = statement.result->rows;
  block.values = values_of(columns);
  const Term rows = canonical_form(context, std::move(block));
  const bool by_position = context.assumptions.by_position && !has_star(columns);
  // Names that an engine makes up do not count.
  Outputs named = columns;
  for (Output& column : named) {
    if (column.naming == Naming::implied) column.name.clear();
  }
  const bool has_no_rows = rows->child(0)->children.empty() && rows->child(1) == context.set({context.boolean(false)});
  return context.clause(statement.result->is_sorted && !has_no_rows ? "sorted statement" : "statement",
                        {frame, by_position ? context.tuple({}) : names_of(context, named), rows});
}

Term canonical_statement(Context& context, const Statement& statement) {
  return canonical_statement(context, statement, statement.result ? statement.result->columns : Outputs{});
}

}  // namespace sqldistill::meaning
