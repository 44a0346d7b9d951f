#include <algorithm>

#include "prove/lifter.h"
#include "prove/rules/blocks.h"
#include "prove/rules/moves.h"
#include "prove/rules/values.h"

namespace sqldistill::prove {
namespace {

/// A join is copied into each branch only up to this many.
constexpr std::size_t most_joined_branches = 8;

Terms column_of(const Terms& reads, std::size_t branch) {
  Terms values;
  for (const Term read : reads) values.push_back(read->child(branch));
  return values;
}

bool is_bare_union(const Block& block) {
  return block.sources.size() == 1 && block.conditions.empty() && block.sources[0].relation->op == Op::union_all;
}

/// The block with one branch in the place of a union.
Block with_branch(Context& context, Block block, Source source, const Terms& reads, std::size_t number) {
  Block branch = open(source.relation->child(number));
  branch.values = column_of(reads, number);
  inline_source(context, block, source.variable, reads, std::move(branch));
  return block;
}

/// In other engines, a union can widen the type of a column.
bool union_keeps_types(const Context& context) {
  return !context.has(Trait::loose_types) && (context.assumptions.by_position || context.has(Trait::unions_keep_types));
}

/// As sets, two branches that take the same values from the same tables are one, with an OR.
void merge_like_branches(Context& context, std::vector<Block>& branches) {
  constexpr std::size_t most_branches = 16;
  const auto may_merge = [&](const Block& branch) {
    return !branch.sources.empty() && std::ranges::all_of(branch.sources, is_base_table) &&
           may_move(context, terms_of(branch), Move::to_other_rows, Rule::union_as_or) &&
           may_move(context, terms_of(branch), Move::copy, Rule::union_as_or);
  };
  for (std::size_t later = branches.size(); later-- > 1 && branches.size() <= most_branches;) {
    for (Block& kept : std::span(branches).first(later)) {
      const std::optional<Block> twin = with_variables_of(context, branches[later], kept);
      if (!twin || twin->values != kept.values || !may_merge(kept) || !may_merge(*twin)) continue;
      context.fired(Rule::union_as_or);
      kept.conditions = {
          disjunction(context, {conjunction(context, kept.conditions), conjunction(context, twin->conditions)})};
      branches.erase(branches.begin() + static_cast<std::ptrdiff_t>(later));
      break;
    }
  }
}

/// Gives a source these branches, and returns what stands for each of their columns.
Terms rebuild_branches(Context& context, Source& source, std::vector<Block>& branches, std::size_t width) {
  std::vector<Terms> columns(width);
  Terms blocks;
  for (Block& branch : branches) {
    const Terms values = take_last(branch.values, width);
    for (std::size_t at = 0; at < width; ++at) columns[at].push_back(values[at]);
    blocks.push_back(close(context, branch));
  }
  const bool is_union = source.relation->op == Op::union_all;
  source.relation = context.make(*source.relation, std::move(blocks));
  Terms values;
  for (const Terms& column : columns) {
    const bool is_constant = is_union && column[0]->variables == 0 &&
                             may_move(context, column[0], Move::to_other_rows, Rule::through_union) &&
                             std::ranges::count(column, column[0]) == std::ssize(column);
    values.push_back(is_constant
                         ? column[0]
                         : context.ref(source.variable, context.make({is_union ? Op::branches : Op::tuple}, column)));
  }
  return values;
}

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion): bounded by the height of terms.
void simplify_branches(Context& context, Block& block, Source source, Use use) {
  const bool is_union = source.relation->op == Op::union_all;
  if (!is_union || (use == Use::as_set && !only_compares(context, block, source.variable))) use = Use::as_bag;
  const Terms reads = reads_of(context, block, source.variable);

  std::vector<Block> branches;
  for (std::size_t number = 0; number < source.relation->children.size(); ++number) {
    Block branch = simplify_inside(context, source.relation->child(number), column_of(reads, number), use);
    if (is_union && is_bare_union(branch)) {
      const Source nested = branch.sources[0];
      const Terms nested_reads = reads_of(context, branch, nested.variable);
      for (std::size_t part = 0; part < nested.relation->children.size(); ++part) {
        branches.push_back(with_branch(context, branch, nested, nested_reads, part));
      }
    } else {
      branches.push_back(std::move(branch));
    }
  }

  if (use == Use::as_set && union_keeps_types(context)) {
    merge_like_branches(context, branches);
    if (branches.size() == 1) return inline_source(context, block, source.variable, reads, branches[0]);
  }
  if (is_union && context.assumptions.by_position) {
    const auto is_gone = [](const Block& branch) { return branch.sources.empty() && branch.is_empty(); };
    const Block first = branches[0];
    if (std::erase_if(branches, is_gone) > 0) context.fired(Rule::empty_input);
    if (branches.size() <= 1) {
      return inline_source(context, block, source.variable, reads, branches.empty() ? first : branches[0]);
    }
  }
  const Terms values = rebuild_branches(context, source, branches, reads.size());
  set_relation(block, source.variable, source.relation);
  replace_reads(context, block, source.variable, reads, values);
}

bool rewrite_branches(Context& context, Block& block, Source source, const Terms& terms,
                      const std::function<bool(Block& branch, const Terms& terms)>& rewrite) {
  const Terms reads = reads_of(context, block, source.variable);
  std::vector<Block> branches;
  bool has_changed = false;
  for (std::size_t number = 0; number < source.relation->children.size(); ++number) {
    Block& branch = branches.emplace_back(open(source.relation->child(number)));
    branch.values = column_of(reads, number);
    Block seen{.values = terms};
    replace_reads(context, seen, source.variable, reads, branch.values);
    has_changed = rewrite(branch, seen.values) || has_changed;
  }
  if (!has_changed) return false;
  const Terms values = rebuild_branches(context, source, branches, reads.size());
  set_relation(block, source.variable, source.relation);
  replace_reads(context, block, source.variable, reads, values);
  return true;
}

/// Moves the joins, filters and values of a block into each branch of a UNION ALL that it reads.
void distribute_over_union(Context& context, Block& block) {
  const auto is_union = [](const Source& source) { return source.relation->op == Op::union_all; };
  const auto found = std::ranges::find_if(block.sources, is_union);
  if (found == block.sources.end()) return;
  Source source = *found;

  // A copy of a source whose rows the engine chooses could choose others.
  Block rest = block;
  remove_source(rest, source.variable);
  std::size_t copies = 1;
  for (const Source& other : block.sources) {
    if (is_union(other)) copies = std::min(copies * other.relation->children.size(), most_joined_branches + 1);
  }
  if ((!rest.sources.empty() && copies > most_joined_branches) ||
      !may_move_rows(context, rest, Move::copy, Rule::through_union) ||
      !may_move(context, block.values, Move::in_place, Rule::through_union) ||
      reads_from(context, source.relation, rest)) {
    return;
  }

  Block pushed{block.sources, block.conditions};
  rewrite_row_values(context, block.values, [&](Term value) {
    if (reads_from(context, value, block)) pushed.values.push_back(value);
    return value;
  });
  pushed.values = context.set(pushed.values)->children;
  if (is_bare_union(block) && std::ranges::all_of(pushed.values, &Node::is_ref)) return;
  const Terms reads = reads_of(context, pushed, source.variable);
  if (reads_from(context, context.tuple(reads), rest)) return;

  context.fired(Rule::through_union);
  std::vector<Block> branches;
  for (std::size_t number = 0; number < source.relation->children.size(); ++number) {
    branches.push_back(with_branch(context, pushed, source, reads, number));
  }
  source.variable = context.fresh_variable();
  const Terms values = rebuild_branches(context, source, branches, pushed.values.size());
  std::unordered_map<Term, Term> lifted;
  for (std::size_t at = 0; at < values.size(); ++at) lifted.emplace(pushed.values[at], values[at]);
  rewrite_row_values(context, block.values,
                     [&](Term value) { return lifted.contains(value) ? lifted.at(value) : value; });
  block.sources = {source};
  block.conditions.clear();
}

}  // namespace sqldistill::prove
