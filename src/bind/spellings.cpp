// Engines check some things by how a query is written, so two queries with one plan need not both be valid.

#include <algorithm>
#include <set>

#include "bind/binder.h"
#include "syntax/names.h"

namespace sqldistill::bind {
namespace {

bool is_star_item(const Binder& binder, const Expression* item) {
  return item->node != no_node && binder.kind(item->node) == Kind::star;
}

bool is_bare_column(const Binder& binder, NodeId node) {
  return node != no_node && binder.kind(node) == Kind::column && syntax::split_name(binder.value(node)).size() == 1;
}

/// An alias takes the qualifier from its column.
bool names_output(const Binder& binder, NodeId column, const Fields& fields) {
  const std::vector<std::string_view> parts = syntax::split_name(binder.value(column));
  return std::ranges::any_of(fields, [&](const Field& field) {
    return field.is_star() || (field.name == parts.back() && (parts.size() == 1 || field.naming == Naming::column));
  });
}

bool has_alias(const Binder& binder, NodeId list, std::string_view name) {
  return list != no_node && std::ranges::any_of(binder.tree.children(list), [&](NodeId item) {
           const NodeId last = binder.tree.end(item) - 1;
           return binder.kind(last) == Kind::alias && binder.value(last) == name;
         });
}

}  // namespace

void note_unselected_sort_keys(Binder& binder, const plan::Select& select) {
  if (!select.is_distinct || !binder.has(Trait::demands_grouped_spelling)) return;
  binder.spend(select.ending.order.size() * select.items.size() / 16);
  for (const Expression* sorted : select.ending.order) {
    const Expression& key = sorted->op == Op::sort_key ? *sorted->operands[0] : *sorted;
    const auto is_key = [&](const Expression* item) {
      if (plan::is_name(key) && is_star_item(binder, item)) return true;
      // A bare name may be that of an output column.
      const NodeId last = item->node == no_node ? no_node : binder.tree.end(binder.tree.parent(item->node)) - 1;
      return plan::is_same(key, *item) || (is_bare_column(binder, key.node) && last != no_node &&
                                           syntax::split_name(binder.value(last)).back() == binder.value(key.node));
    };
    if (key.op != Op::alias && std::ranges::none_of(select.items, is_key))
      binder.note_rejection(key.node, "a sort key that DISTINCT does not select");
    // PostgreSQL compares two OVER clauses before it resolves their names.
    const auto is_written_alike = [&](const Expression* item) {
      return item->node != no_node && tree::same_subtree(binder.tree, item->node, binder.tree, key.node);
    };
    if (!plan::is_name(key) && key.properties.has_window && std::ranges::none_of(select.items, is_written_alike))
      binder.note_spelling("a window that DISTINCT selects in other words");
  }
}

/// Spark sorts the output of the select list. It fetches what a key needs besides, but not from under DISTINCT, no
/// aggregate from under a window, and no column that an alias hides from an aggregate.
void note_unreachable_sort_keys(Binder& binder, const plan::Select& select, const Fields& fields, const Scope& scope) {
  if (select.ending.order.empty() || !binder.has(Trait::sorts_after_select_list)) return;
  const bool hides_aggregates = select.is_distinct || std::ranges::any_of(select.items, [](const Expression* item) {
                                  return item->properties.has_window;
                                });
  for (const Expression* sorted : select.ending.order) {
    const Expression& key = sorted->op == Op::sort_key ? *sorted->operands[0] : *sorted;
    const bool aggregates = !plan::is_name(key) && key.properties.has_aggregate;
    bool is_rejected = (aggregates && hides_aggregates) || (!plan::is_name(key) && key.properties.has_window);
    for (NodeId node = key.node; node < binder.tree.end(key.node) && !is_rejected; ++node) {
      if (binder.kind(node) != Kind::column) continue;
      binder.spend(1 + fields.size() / 16);
      is_rejected = (select.is_distinct && !names_output(binder, node, fields)) ||
                    (aggregates && scope.aliases.contains(syntax::name_hash(binder.value(node))));
    }
    if (is_rejected) binder.note_spelling("a sort key that the select list hides");
  }
}

/// The keys of DISTINCT ON must be written as the first keys of ORDER BY are.
void note_unsorted_distinct_keys(Binder& binder, const plan::Select& select, const Fields& fields) {
  const auto meant = [&](const Expression* key) {
    if (key->op == Op::sort_key) key = key->operands[0];
    const auto output =
        std::ranges::find(fields, key->op == Op::column ? key->column : plan::no_column, &Field::column);
    return &plan::without_alias(
        output == fields.end() ? *key : *select.items[static_cast<std::size_t>(output - fields.begin())]);
  };
  binder.spend(select.distinct_on.size() * (select.distinct_on.size() * fields.size() / 16 + 1));
  for (const Expression* sorted :
       std::span(select.ending.order).first(std::min(select.ending.order.size(), select.distinct_on.size()))) {
    if (std::ranges::any_of(select.distinct_on,
                            [&](const Expression* key) { return plan::is_same(*meant(key), *meant(sorted)); }))
      continue;
    binder.expect(!sorted->properties.has_subquery, sorted->node);
    binder.note_spelling(
        "DISTINCT ON beside another sort key, number " +
        std::to_string(std::ranges::find(select.ending.order, sorted) - select.ending.order.begin() + 1));
  }
}

/// Outside aggregates, MySQL's HAVING sees only the columns that are selected or grouped.
void note_unselected_having(Binder& binder, const plan::Select& select) {
  if (select.having == nullptr || !binder.has(Trait::having_needs_selected)) return;
  for (Expressions pending{select.having}; !pending.empty();) {
    const Expression* part = pending.back();
    pending.pop_back();
    if (part->op == Op::aggregate || part->op == Op::alias ||
        std::ranges::count(part->operands, Op::maybe_alias, &Expression::op) > 0)
      continue;
    if (!plan::is_name(*part)) {
      std::ranges::copy(plan::parts_of(*part), std::back_inserter(pending));
      continue;
    }
    binder.spend((select.items.size() + select.keys.size()) / 16);
    const auto is_it = [&](const Expression* other) {
      return (is_star_item(binder, other) && other->column == part->column) ||
             plan::is_same(plan::without_alias(*other), *part);
    };
    if (std::ranges::none_of(select.items, is_it) && std::ranges::none_of(select.keys, is_it))
      binder.note_spelling("HAVING on the unselected " +
                           std::string(syntax::split_name(binder.value(part->node)).back()));
  }
}

/// In SQLite, `SELECT t.a FROM t, u ORDER BY a` is an error if u has such a column too.
void note_ambiguous_sort_key(Binder& binder, NodeId name, const Field& output, const Scope& scope) {
  if (!binder.has(Trait::sort_keys_see_only_aliases) || output.naming == Naming::alias) return;
  // USING has made one column of the two, which is not that of the optional side.
  const bool is_qualified =
      output.definition != no_node && binder.value(output.definition + 1).find('.') != std::string_view::npos;
  const auto is_merged = [&](std::size_t at) { return scope.visible.all()[at].source == no_node; };
  if (is_qualified && std::ranges::any_of(scope.visible.matches(output.key), is_merged))
    return binder.note_spelling("a sort key that USING also gives: " + std::string(binder.value(name)));
  const auto is_other = [&](std::size_t at) {
    const Field& field = scope.visible.all()[at];
    return field.source != no_node && std::ranges::count(field.excluded, output.name) == 0;
  };
  if (std::ranges::none_of(scope.visible.matches(output.key), is_other)) return;
  if (scope.visible.matches(output.key).size() > 1 || (plan::has_star(scope.visible.all()) && scope.visible.size() > 1))
    binder.note_spelling("a sort key that FROM may have twice: " + std::string(binder.value(name)));
}

/// The same after a set operation, where the name is looked up in the FROM of each branch in turn.
void note_sorted_branches(Binder& binder, NodeId body, NodeId order_by) {
  const tree::Tree& tree = binder.tree;
  if (order_by == no_node || !binder.has(Trait::sort_keys_see_only_aliases)) return;
  NodeId first = body;
  while (tree.kind(first) == Kind::set_operation && !tree.is_leaf(first)) ++first;
  const NodeId from = tree.kind(first) == Kind::select ? tree.child(first, Kind::from) : no_node;
  if (from == no_node || binder.children(from).size() == 1) return;
  const auto is_looked_up = [&](NodeId item) {
    const NodeId key = tree.kind(item) == Kind::order_item && !tree.is_leaf(item) ? item + 1 : item;
    return tree.kind(key) == Kind::column && !has_alias(binder, tree.child(first, Kind::select_list), tree.value(key));
  };
  if (std::ranges::none_of(tree.children(order_by), is_looked_up)) return;
  for (NodeId node = body; node < tree.end(body); node = tree.kind(node) == Kind::from ? tree.end(node) : node + 1) {
    std::string words;
    for (NodeId part = node; tree.kind(node) == Kind::from && part < tree.end(node); ++part)
      words.append(tree.value(part)) += ' ';
    if (!words.empty()) binder.note_spelling("a sort key that is looked up in " + words);
  }
}

void note_type_of_key(Binder& binder, const plan::Properties& key, std::string_view use) {
  using namespace sql::in;
  if (key.type == "json" && binder.dialect.is_in(postgres | bigquery | generic)) binder.note_spelling("JSON as a key");
  if (key.type.starts_with("map") && binder.dialect.is_in(spark)) binder.note_spelling("a map in " + std::string(use));
}

/// In PostgreSQL, a literal that a key names becomes text before an INSERT or UNION can give it a type.
void note_types_of_keys(Binder& binder, const plan::Select& select) {
  for (const Expressions* keys :
       {&select.keys, &select.ending.order, select.is_distinct ? &select.items : &select.distinct_on}) {
    for (const Expression* sorted : *keys) {
      const Expression& key = sorted->op == Op::sort_key ? *sorted->operands[0] : *sorted;
      const Op op = plan::without_alias(key).op;
      if (key.op == Op::alias && (op == Op::string || op == Op::null) && binder.has(Trait::untyped_literals))
        binder.note_spelling("a literal as a key");
      note_type_of_key(binder, key.properties, keys == &select.keys ? "GROUP BY" : "DISTINCT or ORDER BY");
    }
  }
}

void note_full_join_without_equality(Binder& binder, const plan::JoinStep& step) {
  if (step.kind != plan::JoinKind::full || step.condition == nullptr || !binder.has(Trait::full_join_needs_equality))
    return;
  const auto is_equality = [](const Expression* test) {
    return test->op == Op::equal && !test->properties.has_subquery && test->operands[0]->properties.reads_columns &&
           test->operands[1]->properties.reads_columns;
  };
  const Expression* on = step.condition;
  if (on->op == Op::and_ ? std::ranges::none_of(on->operands, is_equality) : !is_equality(on))
    binder.note_spelling("FULL JOIN without an equality");
}

/// PostgreSQL settles the type of a column branch by branch, so two NULLs make it text before a third is seen.
void note_leading_nulls(Binder& binder, const std::vector<const Relation*>& branches) {
  const auto* first = branches[0]->as<plan::Select>();
  const auto* second = branches[1]->as<plan::Select>();
  if (first == nullptr || second == nullptr || !binder.has(Trait::untyped_literals) ||
      binder.dialect.is_in(sql::in::generic))
    return;
  for (std::size_t at = 0; at < std::min(first->items.size(), second->items.size()); ++at) {
    if (first->items[at]->op == Op::null && second->items[at]->op == Op::null)
      binder.note_spelling("two leading NULLs for " + std::string(branches[0]->fields[at].name));
  }
}

void note_qualify_without_window(Binder& binder, const plan::Select& select) {
  const auto has_window = [](const Expression* part) { return part->properties.has_window; };
  if (select.qualify != nullptr && !has_window(select.qualify) && std::ranges::none_of(select.items, has_window))
    binder.note_spelling("QUALIFY without a window");
}

/// In SQLite an ON clause also sees the tables after it, which can make a name ambiguous or give it a meaning.
void note_names_of_later_tables(Binder& binder, const Nodes& parts, const Scope& scope) {
  if (!binder.has(Trait::comma_binds_like_join)) return;
  for (const NodeId join : parts) {
    const NodeId on = binder.kind(join) == Kind::join ? binder.tree.child(join, Kind::on) : no_node;
    for (NodeId node = on; on != no_node && node < binder.tree.end(on); ++node) {
      if (!is_bare_column(binder, node)) continue;
      const std::vector<std::size_t> matches = scope.visible.matches(syntax::name_hash(binder.value(node)));
      binder.spend(1 + matches.size());
      if (std::ranges::count_if(matches, [&](std::size_t at) { return scope.visible.all()[at].is_named(); }) > 1)
        binder.note_spelling("an ambiguous name in ON");
      const auto is_later = [&](std::size_t at) {
        return scope.visible.all()[at].source != no_node && scope.visible.all()[at].source > node;
      };
      const auto named =
          std::ranges::find_if(matches, [&](std::size_t at) { return scope.visible.all()[at].is_named(); });
      if (named != matches.end() && is_later(*named) && binder.dialect.is_in(sql::in::sqlite))
        binder.note_obstacle(node);
    }
  }
}

/// SQLite reads a join in parentheses as `SELECT *`, where a third table can make a column of USING ambiguous.
void note_using_in_parentheses(Binder& binder, NodeId tables, const Scope& nested) {
  if (!binder.has(Trait::nested_joins_are_subqueries) || nested.ranges.size() < 3) return;
  const bool merges_columns = std::ranges::any_of(binder.tree.children(tables), [&](NodeId join) {
    return binder.kind(join) == Kind::join && !binder.tree.is_leaf(join) &&
           (binder.tree.child(join, Kind::using_) != no_node || binder.value(join + 1).starts_with("NATURAL "));
  });
  if (merges_columns)
    binder.note_spelling("USING among " + std::to_string(nested.ranges.size()) + " tables in parentheses");
}

}  // namespace sqldistill::bind
