#pragma once

#include <optional>
#include <unordered_set>

#include "prove/block.h"

// The rules that rewrite blocks. Each keeps the bag of rows of values, or with `Use::as_set` the set of them.
namespace sqldistill::prove {

enum class Use : bool { as_bag, as_set };

// simplify.cpp
/// Applies all rules until none changes anything. The number of values stays.
Block simplify(Context& context, Block block, Use use);
/// The inside of a source, simplified together with what is read from it. The reads follow its own values.
Block simplify_inside(Context& context, Term block, const Terms& reads, Use use);
void set_relation(Block& block, Variable variable, Term relation);
/// Whether the block cannot tell apart two values of the source that compare equal, such as 1.0 and 1.00.
bool only_compares(Context& context, const Block& block, Variable variable);

// groups.cpp
void simplify_group(Context& context, Block& block, Source source, Use use);

// aggregates.cpp
/// Replaces the aggregates whose value follows from the keys and the conditions. The values are those of a group.
void settle_aggregates(Context& context, Block& grouped);
/// As far as only values count, COUNT in a group that has rows is a sum. Marks the sums there that are never NULL.
void count_by_sums(Context& context, Terms& reads);
/// A group has at least one row.
void settle_count_tests(Context& context, Block& block, Variable group);

// subqueries.cpp
/// Turns each scalar subquery that cannot fail into a LEFT JOIN.
void join_scalar_subqueries(Context& context, Block& block);
/// The rows of `inner` in groups, by the values that it equates with those of `block`, and the conditions that join
/// the group. Nothing if it reads the block in another way.
std::optional<Block> decorrelate(Context& context, const Block& block, Block inner);

// windows.cpp
/// Of a plain fence, whose reads are simplified.
void simplify_windows(Context& context, Block& block, Source source);

// matches.cpp
/// Whether each row of the block has a partner in `inner`.
bool always_matches(Context& context, const Block& block, const Block& inner);
/// Drops a table that is joined only to find the row that an extreme of its own group came from.
bool drop_row_of_extreme(Context& context, Block& block);
/// Merges two LEFT JOINs that give the same row.
void merge_twin_joins(Context& context, Block& block);

// partial_aggregates.cpp
/// Merges groups into the group above them, as in SUM over SUMs. The values are those of the upper group.
void merge_partial_aggregates(Context& context, Block& grouped, bool has_keys);

// sorts.cpp
/// Drops the sorts and limits below a sort that make no difference to it. The values start with its settings.
void drop_inner_sorts(Context& context, Block& sorted);
/// Drops the last sort of a result if a limit has just put the rows in that order. Only there does the form show
/// without it that the order is certain.
void drop_repeated_sort(Context& context, Block& result);

// full_joins.cpp
/// Makes a LEFT JOIN of a FULL JOIN if the filters above it need one of its sides.
bool reduce_full_join(Context& context, Block& block, Source source);

// joins.cpp
/// Whether the value is not NULL in any row that the block gives.
bool shows_match(Context& context, const Block& inner, Term value);
void simplify_optional(Context& context, Block& block, Source source, Use use);
void join_existence_tests(Context& context, Block& block, Use use);
void drop_needless_joins(Context& context, Block& block);

// unions.cpp
void simplify_branches(Context& context, Block& block, Source source, Use use);
void distribute_over_union(Context& context, Block& block);
/// Lets `rewrite` change the rows of each branch of a union, with the terms of `block` as they read in that branch.
/// It returns whether it did, and must keep the number of the branch's values.
bool rewrite_branches(Context& context, Block& block, Source source, const Terms& terms,
                      const std::function<bool(Block& branch, const Terms& terms)>& rewrite);

// equalities.cpp
void propagate_constants(Context& context, Block& block);
/// The sets of references that the conditions make equal, where equal values are the same.
std::vector<Terms> equal_references(const Context& context, const Block& block);
/// Replaces each value that is one of those references by the same member of its set, so that it is read once.
void choose_among_equal_references(Context& context, const Block& block, Terms& values);
/// Replaces each of those references by its whole set. No other rule understands the result.
void merge_equal_references(Context& context, Block& block);

// dependence.cpp
bool has_one_row_at_most(Context& context, const Block& block);
/// The sources of a block, with only the conditions that equate two of their columns.
Block joins_of(const Block& block);

/// What is fixed among the rows of a block that agree on some values.
class Dependence {
 public:
  enum class Conditions : bool { ignored, used };

  Dependence(Context& context, const Block& block, const Terms& given, Conditions conditions);

  /// Whether those rows all give the very same value.
  bool fixes(Term value);
  /// Whether they all give values that compare equal.
  bool fixes_up_to_equality(Term value) { return known_.contains(value) || fixes(value); }
  [[nodiscard]] bool fixes_row_of(Variable source) const { return fixed_sources_.contains(source); }
  [[nodiscard]] bool leaves_one_row() const { return fixed_sources_.size() == block_.sources.size(); }

 private:
  bool learn_from_conditions();
  bool fixes_source(const Source& source);

  Context& context_;
  const Block& block_;
  std::unordered_set<Term> known_;
  std::unordered_set<Term> not_null_;
  std::unordered_set<Variable> fixed_sources_;
};

}  // namespace sqldistill::prove
