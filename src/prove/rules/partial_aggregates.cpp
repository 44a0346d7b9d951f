// A SUM of SUMs, a MIN of MINs and a MAX of MAXes are those of the rows below, and NULL in the same cases.
// A COUNT or SUM of a key of the groups below takes the distinct values of that key.

#include "prove/rules/blocks.h"
#include "prove/rules/moves.h"
#include "prove/rules/values.h"
#include "text/ascii.h"

namespace sqldistill::prove {
namespace {

/// What the upper group does with a value: the name of its aggregate, or nothing for a key.
using Roles = std::vector<std::string_view>;

bool reads_aggregate(Context& context, const Terms& terms, Variable variable) {
  bool found = false;
  for_each_ref(context, terms, bit_of(variable), [&](Term ref) {
    found = found || (ref->variable == variable && ref->child()->has(flag::has_aggregate));
  });
  return found;
}

/// The argument of the lower aggregate that the upper one continues; null if it continues none.
Term continued_argument(const Context& context, Term value, std::string_view role, Variable variable) {
  if (value->op != Op::ref || value->variable != variable) return nullptr;
  const Term lower = value->child();
  if (role.empty() || plain_aggregate(lower) != role || lower->children.size() != 1) return nullptr;
  // In SQLite the result of an aggregate has lost the collation of its argument.
  if (role != "sum")
    return context.has(Trait::left_collation_wins) && lower->child()->value_family == Family::unknown ? nullptr
                                                                                                      : lower->child();
  // Floating-point sums round, and the sum of sums of integers has a wider type.
  const Family family = lower->child()->value_family;
  const bool is_exact = family == Family::integer || family == Family::decimal || lower->child()->op == Op::null;
  const bool keeps_type = family == Family::decimal && context.has(Trait::decimal_sums_keep_type);
  return is_exact && (keeps_type || context.may_widen()) ? lower->child() : nullptr;
}

/// Without input, a group of all rows still gives one row, of NULLs. Only another such group can do without it.
bool merge_group(Context& context, Block& block, const Roles& roles, bool has_keys) {
  const auto [variable, relation] = block.sources[0];
  Block lower = open(relation->child());
  const bool is_total = !relation->text.empty();
  if ((is_total && (has_keys || !block.conditions.empty())) || !lower.values[1]->children.empty() ||
      !may_move(context, relation, Move::in_place, Rule::partial_aggregate))
    return false;

  Block merged = block;
  Terms others = block.conditions;
  for (std::size_t at = 0; at < roles.size(); ++at) {
    if (const Term argument = continued_argument(context, block.values[at], roles[at], variable)) {
      merged.values[at] = context.ref(variable, argument);
    } else if (roles[at] == "sum" || is_total) {
      return false;
    } else {
      others.push_back(block.values[at]);
    }
  }
  if (reads_aggregate(context, others, variable) || !only_compares(context, block, variable)) return false;
  lower.values = reads_of(context, merged, variable);
  inline_source(context, merged, variable, lower.values, lower);
  block = std::move(merged);
  return true;
}

// NOLINTNEXTLINE(misc-no-recursion): bounded by the height of terms.
bool merge(Context& context, Block& block, const Roles& roles, bool has_keys) {
  if (block.sources.size() != 1) return false;
  const auto [variable, relation] = block.sources[0];
  if (relation->op == Op::group) return merge_group(context, block, roles, has_keys);
  if (relation->op != Op::union_all || !block.conditions.empty()) return false;

  bool has_merged = false;
  Terms branches = relation->children;
  std::vector<Terms> columns(block.values.size());
  for (std::size_t number = 0; number < branches.size(); ++number) {
    Block branch = open(branches[number]);
    for (const Term value : block.values) {
      const bool is_column = value->op == Op::ref && value->variable == variable;
      if (!is_column && value->variables != 0) return false;
      branch.values.push_back(is_column ? value->child()->child(number) : value);
    }
    has_merged = merge(context, branch, roles, has_keys) || has_merged;
    for (std::size_t at = 0; at < columns.size(); ++at) columns[at].push_back(branch.values[at]);
    branch.values.clear();
    branches[number] = close(context, branch);
  }
  if (!has_merged) return false;
  block.sources[0].relation = context.make(*relation, branches);
  for (std::size_t at = 0; at < columns.size(); ++at) {
    block.values[at] = context.ref(variable, context.make({Op::branches}, columns[at]));
  }
  return true;
}

/// The one key of the group below that the keys above leave open, if it is never NULL. Null otherwise.
Term open_key(Context& context, const Block& grouped) {
  const auto [variable, relation] = grouped.sources[0];
  Block lower = open(relation->child());
  Terms open_keys;
  for (const Term key : lower.values[0]->children) {
    if (std::ranges::count(grouped.values[0]->children, context.ref(variable, key)) == 0) open_keys.push_back(key);
  }
  return open_keys.size() == 1 && shows_match(context, lower, open_keys[0]) ? context.ref(variable, open_keys[0])
                                                                            : nullptr;
}

/// The aggregate with DISTINCT, if no two of the groups that it reads have one value of its argument.
Term as_distinct(Context& context, const Block& grouped, Term read) {
  const std::string_view name = plain_aggregate(read);
  if (!text::is_one_of(name, {"count", "sum", "avg"}) || read->children.size() > 1 || grouped.sources.size() != 1 ||
      grouped.sources[0].relation->op != Op::group || !grouped.sources[0].relation->text.empty())
    return read;
  const Term value = read->children.empty() ? open_key(context, grouped) : read->child();
  if (value == nullptr || value->op != Op::ref || value->variable != grouped.sources[0].variable ||
      value->child()->has(flag::has_aggregate))
    return read;
  if (!is_distinct_as_grouped(context, read->text, value)) return read;
  Terms keys = grouped.values[0]->children;
  keys.push_back(value);
  if (!Dependence(context, grouped, keys, Dependence::Conditions::ignored).leaves_one_row()) return read;
  Label label = *read;
  label.flags |= flag::is_distinct | flag::ignores_duplicates;
  return context.make(std::move(label), {value});
}

}  // namespace

void merge_partial_aggregates(Context& context, Block& grouped, bool has_keys) {
  Block rows{grouped.sources, grouped.conditions, grouped.values[0]->children};
  const std::size_t key_count = rows.values.size();
  Roles roles(key_count);
  Terms reads;
  for (const Term written : std::span(grouped.values).subspan(2)) {
    const Term read = reads.emplace_back(as_distinct(context, grouped, written));
    const bool is_aggregate = read->has(flag::has_aggregate);
    const bool can_continue = read->op == Op::aggregate && read->children.size() == 1 &&
                              (read->has(flag::ignores_duplicates) || plain_aggregate(read) == "sum");
    if ((is_aggregate && !can_continue) || !may_move(context, read, Move::in_place, Rule::partial_aggregate)) return;
    roles.push_back(plain_aggregate(read));
    rows.values.push_back(is_aggregate ? read->child() : read);
  }
  if (!context.tuple(reads)->has(flag::has_aggregate) ||
      !may_move_rows(context, rows, Move::in_place, Rule::partial_aggregate) || !merge(context, rows, roles, has_keys))
    return;

  context.fired(std::ranges::equal(reads, std::span(grouped.values).subspan(2)) ? Rule::partial_aggregate
                                                                                : Rule::distinct_aggregate);
  const Terms arguments = take_last(rows.values, reads.size());
  grouped.values[0] = context.set(rows.values);
  for (std::size_t at = 0; at < reads.size(); ++at) {
    const Term read = reads[at];
    grouped.values[at + 2] = read->op == Op::aggregate ? aggregate(context, *read, {arguments[at]}) : arguments[at];
  }
  grouped.sources = std::move(rows.sources);
  grouped.conditions = std::move(rows.conditions);
}

}  // namespace sqldistill::prove
