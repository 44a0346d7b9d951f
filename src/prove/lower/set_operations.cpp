// UNION, INTERSECT, EXCEPT and VALUES.

#include <algorithm>
#include <utility>

#include "prove/lower/lowerer.h"
#include "prove/rules/moves.h"
#include "prove/rules/values.h"
#include "prove/types.h"

namespace sqldistill::prove {
namespace {

/// A block with the values of its columns, and what storing does to each.
struct Branch {
  Block rows;
  std::vector<plan::Storage> storage;
};

bool has_one_type(Context& context, const std::vector<Branch>& branches, std::size_t column) {
  const auto typed =
      std::ranges::find_if(branches, [&](const Branch& branch) { return branch.rows.values[column]->op != Op::null; });
  return typed == branches.end() || std::ranges::all_of(branches, [&](const Branch& branch) {
           return have_same_type(context, branch.rows.values[column], typed->rows.values[column]);
         });
}

Term stored_in_branch(Context& context, Term value, plan::Storage storage, bool is_uniform) {
  // An ENUM sorts by its index, and the string that a union makes of it does not.
  if (context.has(Trait::enums_decay) && value->value_family == Family::unknown && is_table_column(value))
    return with_fixed_type(context, value);
  // An untyped literal takes the type of the other branches.
  const bool is_kept = storage == plan::Storage::plain_json || (storage == plan::Storage::typed && !is_uniform);
  return is_kept ? value : as_stored(context, value, storage, true);
}

/// With `--by-position`, a branch that gives no rows loses its values, but their types still convert the others.
void note_types_of_empty_branches(Lowerer& lowerer, const std::vector<Branch>& branches, std::size_t column) {
  if (!lowerer.context.assumptions.by_position) return;
  std::string families;
  for (const Branch& branch : branches)
    families += ' ' + std::to_string(static_cast<int>(branch.rows.values[column]->value_family));
  lowerer.note_spelling("branches of the types" + families);
}

Block combine(Lowerer& lowerer, std::vector<Branch> branches, const plan::Fields& fields, std::string_view name,
              bool keeps_order) {
  Context& context = lowerer.context;
  const bool is_union = name.starts_with("UNION");
  // Branches whose types differ are converted, in an order that can matter.
  bool is_uniform = is_union && !keeps_order;
  for (std::size_t at = 0; at < fields.size(); ++at) {
    if (has_one_type(context, branches, at)) continue;
    is_uniform = false;
    note_types_of_empty_branches(lowerer, branches, at);
  }
  std::vector<Terms> columns(fields.size());
  Terms blocks;
  Flags choices = 0;
  for (Branch& branch : branches) {
    Terms& values = branch.rows.values;
    for (std::size_t at = 0; at < values.size(); ++at)
      columns[at].push_back(values[at] = stored_in_branch(context, values[at], branch.storage[at], is_uniform));
    choices |= choices_in(values) & flag::arbitrary;
    if (is_union) values.clear();
    blocks.push_back(close(context, branch.rows));
  }
  if (is_uniform) context.trace->ignored_order(Rule::union_order, blocks);
  const Label label{is_uniform ? Op::union_all : Op::set_operation, is_uniform ? "" : std::string(name), choices};
  Block rows = over(context, context.make(label, std::move(blocks)));
  for (std::size_t at = 0; at < columns.size(); ++at)
    lowerer.define(fields[at].column,
                   context.ref(rows.sources[0].variable,
                               context.make({is_uniform ? Op::branches : Op::tuple}, std::move(columns[at]))));
  if (Terms no_order; name == "UNION") make_distinct(lowerer, rows, fields, no_order);
  return rows;
}

/// Whether `=` tells the values of the column apart as the set operation does, and gives the same one of two equals.
bool compares_plainly(Context& context, const std::vector<Branch>& branches, std::size_t column, bool is_intersection) {
  return has_one_type(context, branches, column) && std::ranges::all_of(branches, [&](const Branch& branch) {
           const Term value = branch.rows.values[column];
           const Family family = value->value_family;
           if (branch.storage[column] != plan::Storage::same && value->op != Op::integer) return false;
           if (family == Family::integer || family == Family::text) return true;
           return is_ordered(value) && !is_intersection && !context.has(Trait::zero_dates_are_null);
         });
}

bool may_test_existence(Lowerer& lowerer, const std::vector<Branch>& branches, bool is_intersection) {
  Context& context = lowerer.context;
  if (lowerer.has(Trait::loose_types) || lowerer.has(Trait::null_comparison_setting) ||
      lowerer.has(Trait::outer_joins_fill_defaults))
    return false;
  for (std::size_t at = 0; at < branches[0].storage.size(); ++at) {
    if (!compares_plainly(context, branches, at, is_intersection)) return false;
  }
  return std::ranges::all_of(branches, [&](const Branch& branch) {
    const Terms terms = terms_of(branch.rows);
    return may_move(context, terms, Move::to_other_rows, Rule::set_as_exists) &&
           may_move(context, terms, Move::out_of_use, Rule::set_as_exists) &&
           may_move(context, terms, Move::copy, Rule::set_as_exists);
  });
}

/// The distinct rows of the first branch that each other branch has, or lacks. NULL matches NULL.
Block test_existence_in_branches(Lowerer& lowerer, std::vector<Branch> branches, const plan::Fields& fields,
                                 bool is_intersection) {
  Context& context = lowerer.context;
  context.fired(Rule::set_as_exists);
  Block rows = std::move(branches[0].rows);
  const Terms values = std::exchange(rows.values, {});
  for (Branch& other : std::span(branches).subspan(1)) {
    for (std::size_t at = 0; const Term theirs : std::exchange(other.rows.values, {})) {
      const Term ours = values[at++];
      other.rows.conditions.push_back(
          disjunction(context, {symmetric_comparison(context, Op::equal, ours, theirs),
                                conjunction(context, {test_null(context, ours), test_null(context, theirs)})}));
    }
    const Term exists = context.make({Op::exists}, {close(context, other.rows)});
    rows.conditions.push_back(is_intersection ? exists : negation(context, exists));
  }
  lowerer.define(fields, values);
  Terms no_order;
  make_distinct(lowerer, rows, fields, no_order);
  return rows;
}

}  // namespace

// NOLINTBEGIN(misc-no-recursion): bounded by the depth that binding allows.
Block lower_set_operation(Lowerer& lowerer, const plan::SetOperation& operation, const plan::Relation& relation) {
  constexpr std::array verbs{"UNION", "INTERSECT", "EXCEPT"};
  Context& context = lowerer.context;
  const std::string name =
      verbs.at(static_cast<std::size_t>(operation.op)) + std::string(operation.is_all ? " ALL" : "");
  if (std::ranges::any_of(operation.branches,
                          [](const plan::Relation* branch) { return plan::has_star(branch->fields); })) {
    Terms sealed;
    for (const plan::Relation* branch : operation.branches)
      sealed.push_back(seal(context, lowerer.with_names(lower_relation(lowerer, *branch), *branch)));
    const Term table = context.make({Op::table}, {context.clause(name, std::move(sealed))});
    return read_open_table(lowerer, table, "query " + std::to_string(table->shape), relation.fields, false);
  }
  std::vector<Branch> branches;
  for (const plan::Relation* input : operation.branches) {
    Branch& branch = branches.emplace_back(Branch{lower_relation(lowerer, *input), {}});
    require(input->fields.size() == relation.fields.size(), relation.node);
    branch.rows.values = lowerer.values_of(input->fields);
    for (const plan::Field& field : input->fields) branch.storage.push_back(lowerer.plan.columns[field.column].storage);
  }
  // Only where a subquery stores the rows, SQLite gives all of them the affinity of one branch.
  for (std::size_t at = 0; lowerer.has(Trait::loose_types) && at < relation.fields.size(); ++at) {
    if (bind::is_derived(lowerer.tree, lowerer.tree.parent(relation.node)) && !has_one_type(context, branches, at))
      lowerer.note_spelling("a stored union of mixed types");
  }
  const plan::Plan& plan = lowerer.plan;
  const bool shows_order = plan.shows_union_all_order || (lowerer.has(Trait::unions_keep_order) && plan.observes_order);
  const bool keeps_order = plan.shows_union_order || (operation.is_all && shows_order);
  const bool is_intersection = operation.op == plan::SetOperator::intersect;
  if (operation.op != plan::SetOperator::union_ && !operation.is_all && !keeps_order &&
      may_test_existence(lowerer, branches, is_intersection))
    return test_existence_in_branches(lowerer, std::move(branches), relation.fields, is_intersection);
  return combine(lowerer, std::move(branches), relation.fields, name, keeps_order);
}

/// Engines keep the order of the rows, so it counts unless only values are compared.
Block lower_values(Lowerer& lowerer, const plan::Values& values, const plan::Relation& relation) {
  const bool keeps_order = !lowerer.context.assumptions.by_position;
  std::vector<Branch> branches;
  for (const plan::Expressions& row : values.rows) {
    Branch& branch = branches.emplace_back(Branch{{.values = lower_expressions(lowerer, row)}, {}});
    require(row.size() == relation.fields.size() && std::ranges::none_of(branch.rows.values, is_volatile),
            relation.node);
    for (const plan::Expression* cell : row) branch.storage.push_back(cell->properties.storage);
  }
  if (keeps_order) lowerer.note_spelling("VALUES");
  return combine(lowerer, std::move(branches), relation.fields, "UNION ALL", keeps_order);
}
// NOLINTEND(misc-no-recursion)

}  // namespace sqldistill::prove
