// An inner join adds its table and its condition to the block. An outer join wraps the side that may be NULL.

#include "prove/lifter.h"
#include "prove/lower/lowerer.h"
#include "prove/rules/moves.h"
#include "prove/rules/values.h"
#include "prove/types.h"

namespace sqldistill::prove {
namespace {

using plan::JoinKind;
using ColumnIds = std::vector<plan::ColumnId>;

void wrap_columns(Lowerer& lowerer, const ColumnIds& columns, Variable variable, Op op) {
  for (const plan::ColumnId column : columns)
    lowerer.define(column, lowerer.context.ref(variable, lowerer.value_of(column), op));
}

Source make_optional(Lowerer& lowerer, const Block& side, const ColumnIds& columns, std::string_view text) {
  Context& context = lowerer.context;
  const Source source{context.fresh_variable(),
                      context.make({Op::optional, std::string(text)}, {close(context, side)})};
  wrap_columns(lowerer, columns, source.variable, Op::nullable_ref);
  return source;
}

// NOLINTBEGIN(misc-no-recursion): bounded by the depth that binding allows.
Terms join_conditions(Lowerer& lowerer, const plan::JoinStep& step, const Block& left, const Block& right) {
  Context& context = lowerer.context;
  Terms conditions;
  for (const plan::MergedColumn& merged : step.merged)
    conditions.push_back(lower_comparison(lowerer, "=", *merged.left, lower_expression(lowerer, *merged.left),
                                          lower_expression(lowerer, *merged.right)));
  if (!step.merged.empty()) context.fired(Rule::join_using);
  if (step.condition != nullptr) {
    if (step.kind == JoinKind::inner) context.fired(Rule::join_condition);
    conditions.push_back(lower_filter(lowerer, *step.condition));
  }
  for (Term& condition : conditions) {
    condition = after_conditions(context, after_conditions(context, condition, left.conditions), right.conditions);
    if (!is_volatile(condition)) continue;
    // It runs once for each row of just the tables so far.
    std::uint64_t tables = 0;
    for (const Block* side : {&left, &right}) {
      for (const Source& source : side->sources) tables += source.relation->shape;
    }
    condition = context.make({Op::call, "ON " + std::to_string(tables)}, {condition});
  }
  return conditions;
}

void define_merged_columns(Lowerer& lowerer, const plan::JoinStep& step) {
  constexpr std::array names{"JOIN", "LEFT", "RIGHT", "FULL"};
  Context& context = lowerer.context;
  for (const plan::MergedColumn& merged : step.merged) {
    const Term first = lower_expression(lowerer, *merged.left);
    const Term second = lower_expression(lowerer, *merged.right);
    // It has the type that the two have in common.
    const bool is_plain =
        step.kind != JoinKind::full && have_same_type(context, first, second) && has_exact_equality(context, first);
    const std::string name = "column of " + std::string(names.at(static_cast<std::size_t>(step.kind))) + " USING";
    lowerer.define(merged.column, !is_plain                      ? context.make({Op::call, name}, {first, second})
                                  : step.kind == JoinKind::right ? second
                                                                 : first);
  }
}

void add_step(Lowerer& lowerer, const plan::JoinStep& step, Block& left, ColumnIds& left_columns) {
  Context& context = lowerer.context;
  Block right = lower_relation(lowerer, *step.right);
  const ColumnIds right_columns = columns_under(*step.right);
  const Terms conditions = join_conditions(lowerer, step, left, right);
  if (step.kind >= JoinKind::right) {
    Terms inside = terms_of(right);
    for (const plan::ColumnId column : right_columns) inside.push_back(lowerer.value_of(column));
    require(!reads_from(context, context.tuple(inside), left), step.right->node);
  }
  Block& inner = step.kind == JoinKind::left ? right : left;
  if (step.kind == JoinKind::inner) absorb(left, right);
  if (step.kind != JoinKind::full)
    inner.conditions.insert(inner.conditions.end(), conditions.begin(), conditions.end());
  if (step.kind == JoinKind::left) {
    left.sources.push_back(make_optional(lowerer, right, right_columns, ""));
  } else if (step.kind == JoinKind::right) {
    context.fired(Rule::right_join);
    right.sources.push_back(make_optional(lowerer, left, left_columns, ""));
    left = std::move(right);
  } else if (step.kind == JoinKind::full) {
    left = full_join(lowerer, std::move(left), left_columns, std::move(right), right_columns,
                     conjunction(context, conditions));
  }
  define_merged_columns(lowerer, step);
  left_columns.insert(left_columns.end(), right_columns.begin(), right_columns.end());
  for (const plan::MergedColumn& merged : step.merged) left_columns.push_back(merged.column);
}

}  // namespace

Block lower_join(Lowerer& lowerer, const plan::Join& join) {
  Block rows;
  ColumnIds columns;
  for (const plan::JoinStep& step : join.steps) add_step(lowerer, step, rows, columns);
  Terms relations;
  for (const Source& source : rows.sources) relations.push_back(source.relation);
  lowerer.context.trace->ignored_order(Rule::join_order, relations);
  return rows;
}

ColumnIds columns_under(const plan::Relation& relation) {
  ColumnIds columns;
  for (const plan::Field& field : relation.fields) columns.push_back(field.column);
  const auto* join = relation.as<plan::Join>();
  if (join == nullptr) return columns;
  for (const plan::JoinStep& step : join->steps) {
    std::ranges::copy(columns_under(*step.right), std::back_inserter(columns));
    for (const plan::MergedColumn& merged : step.merged) columns.push_back(merged.column);
  }
  return columns;
}
// NOLINTEND(misc-no-recursion)

/// A fence around two optional sides, whose setting is the condition.
Block full_join(Lowerer& lowerer, Block left, const ColumnIds& left_columns, Block right,
                const ColumnIds& right_columns, Term condition) {
  Context& context = lowerer.context;
  Block sides;
  for (const auto& [side, columns] : {std::pair{&right, &right_columns}, std::pair{&left, &left_columns}}) {
    const Variable variable =
        sides.sources.emplace_back(make_optional(lowerer, *side, *columns, full_join_fence)).variable;
    condition = Lifter(context, *side, [&](Term term) {
      return term->is_ref() ? context.ref(variable, term, Op::nullable_ref) : nullptr;
    })(condition);
  }
  sides.values = {context.clause("on", {condition})};
  Block rows = over(context, context.make({Op::fence, std::string(full_join_fence)}, {close(context, sides)}));
  for (const ColumnIds* columns : {&left_columns, &right_columns})
    wrap_columns(lowerer, *columns, rows.sources[0].variable, Op::ref);
  return rows;
}

}  // namespace sqldistill::prove
