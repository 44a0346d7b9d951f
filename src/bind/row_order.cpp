// SQL leaves the order of rows to the engine, but some results show it, and people rely on what engines then do.

#include <algorithm>
#include <set>

#include "bind/binder.h"
#include "syntax/names.h"
#include "text/ascii.h"

namespace sqldistill::bind {
namespace {

/// Of two rows with one key, such an INSERT keeps the first or the last.
bool settles_conflicts(const Binder& binder, NodeId insert) {
  return std::ranges::any_of(binder.tree.children(insert), [&](NodeId part) {
    const auto says = [&](const char* word) { return binder.value(part).find(word) != std::string_view::npos; };
    return binder.kind(part) == Kind::conflict ||
           (binder.kind(part) == Kind::keyword &&
            std::ranges::any_of(std::array{"IGNORE", "REPLACE", "UPSERT", "FAIL"}, says));
  });
}

const plan::Ending* ending_of(const Relation& relation) {
  if (const auto* select = relation.as<plan::Select>()) return &select->ending;
  return relation.as<plan::Sort>() == nullptr ? nullptr : &relation.as<plan::Sort>()->ending;
}

bool has_sorted_subquery(const plan::Plan& plan) {
  const Relation* outermost = plan.result == nullptr ? nullptr : &plan::body_of(*plan.result);
  return std::ranges::any_of(plan.relations, [&](const Relation& relation) {
    return &relation != outermost && ending_of(relation) != nullptr && !ending_of(relation)->order.empty();
  });
}

/// Whether the order of its input decides its value, and it has no ORDER BY of its own.
bool takes_rows_as_they_come(Binder& binder, const Expression& expression) {
  using enum catalog::FunctionClass;
  // SQLite takes the first row of a scalar subquery.
  if (expression.op == Op::scalar && binder.dialect.is_in(sql::in::sqlite))
    return plan::body_of(*expression.query).as<plan::SetOperation>() != nullptr;
  if (expression.op != Op::aggregate && expression.op != Op::window) return false;
  const plan::Call& call = *expression.call;
  const catalog::FunctionClass kind = call.function.function_class;
  if (expression.op == Op::window)
    return call.window.order.empty() && (call.window.frame != nullptr || (kind != aggregate && kind != set_aggregate));
  binder.spend(binder.tree.size(expression.node) / 8);
  for (NodeId node = expression.node; node < binder.tree.end(expression.node); ++node) {
    if (binder.kind(node) == Kind::order_by) return false;
  }
  return kind == choosing_aggregate;
}

bool relies_on_input_order(Binder& binder) {
  const auto limits_unsorted_rows = [](const Relation& relation) {
    const plan::Ending* ending = ending_of(relation);
    const auto* select = relation.as<plan::Select>();
    return ending != nullptr && ending->order.empty() &&
           (ending->has_limit() || (select != nullptr && !select->distinct_on.empty()));
  };
  return binder.plan.shows_union_order || binder.options.is_fetched ||
         std::ranges::any_of(binder.plan.relations, limits_unsorted_rows) ||
         std::ranges::any_of(binder.plan.expressions,
                             [&](const Expression& each) { return takes_rows_as_they_come(binder, each); });
}

/// As in `SELECT 'admin' UNION ALL SELECT 'user'`. Like VALUES, it decides which row gets which generated key.
bool lists_constant_rows(const Relation& relation) {
  const auto* operation = relation.as<plan::SetOperation>();
  return operation != nullptr && std::ranges::any_of(operation->branches, [](const Relation* branch) {
           const auto* select = plan::body_of(*branch).as<plan::Select>();
           const auto* scan = select == nullptr || select->from == nullptr ? nullptr : select->from->as<plan::Scan>();
           return select != nullptr &&
                  (select->from == nullptr || (scan != nullptr && text::is_one_of(scan->name, {"dual"})));
         });
}

bool shows_union_all_order(Binder& binder) {
  const plan::Plan& plan = binder.plan;
  if (std::ranges::none_of(plan.relations,
                           [](const Relation& each) { return each.as<plan::SetOperation>() != nullptr; }))
    return false;
  return (plan.insertion && std::ranges::any_of(plan.relations, lists_constant_rows)) || relies_on_input_order(binder);
}

/// Without the qualifiers of its columns.
std::string spell_keys(Binder& binder, const Expressions& keys) {
  std::string words;
  for (const Expression* key : keys) {
    binder.spend(binder.tree.size(key->node) / 8);
    for (NodeId node = key->node; node < binder.tree.end(key->node); ++node) {
      const std::string_view word = binder.value(node);
      if (!word.empty())
        words.append(" ").append(binder.kind(node) == Kind::column ? syntax::split_name(word).back() : word);
    }
  }
  return words;
}

/// A window or a GROUP BY sorts the rows again, which undoes a subquery's ORDER BY for all that comes after it.
/// DISTINCT often does not.
void note_later_sorts(Binder& binder) {
  const plan::Plan& plan = binder.plan;
  if (!has_sorted_subquery(plan) || !relies_on_input_order(binder)) return;
  for (const Relation& relation : plan.relations) {
    const auto* select = relation.as<plan::Select>();
    if (select != nullptr && !select->keys.empty() && select->ending.order.empty())
      binder.note_spelling("a grouping by " + std::to_string(select->keys.size()) + " keys beside a sorted subquery");
  }
  std::set<std::string> sorts;
  for (const plan::Call& call : plan.calls) {
    const std::string keys = spell_keys(binder, call.window.partition) + spell_keys(binder, call.window.order);
    if (!keys.empty() && sorts.insert(keys).second)
      binder.note_spelling("window " + std::to_string(sorts.size()) + " beside a sorted subquery, by" + keys);
  }
}

}  // namespace

void note_row_order(Binder& binder) {
  plan::Plan& plan = binder.plan;
  const NodeId change = plan.ctes.empty() ? binder.statement : binder.tree.end(binder.statement + 1);
  if (plan.insertion && settles_conflicts(binder, change)) plan.shows_union_order = true;
  plan.shows_union_all_order = shows_union_all_order(binder);
  note_later_sorts(binder);
  // Later statements see the order of what a table or view holds.
  plan.observes_order = plan.observes_order || binder.options.is_fetched || binder.kind(change) != Kind::query;
}

}  // namespace sqldistill::bind
