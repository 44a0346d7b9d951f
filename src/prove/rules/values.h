#pragma once

#include <functional>
#include <string_view>

#include "prove/block.h"

// Builders of values in normal form. Each result equals what was asked for in three-valued logic, and has its type.
namespace sqldistill::prove {

// logic.cpp
Term conjunction(Context& context, const Terms& operands);
Term disjunction(Context& context, const Terms& operands);
Term negation(Context& context, Term operand);
Term truth(Context& context, Term operand);
Term test_true(Context& context, Term operand);
Term test_null(Context& context, Term operand);

// comparisons.cpp
/// `op` is `equal`, `less` or `less_equal`.
bool holds(Op op, std::int64_t left, std::int64_t right);
/// `name` is one of = <> < <= > >=.
Term comparison(Context& context, std::string_view name, Term left, Term right);
/// `op` is `equal`, `less` or `less_equal`, and no collation depends on the side that an operand is on.
Term symmetric_comparison(Context& context, Op op, Term left, Term right);
Term membership(Context& context, Term needles, Term block);
/// It can fail unless the block has one row at most.
Term scalar_subquery(Context& context, Label label, Term block);

// bounds.cpp
/// A comparison of a day with a constant, as bounds at midnight. Null for any other operands.
Term compare_with_date(Context& context, Op op, Term left, Term right);
void drop_implied_bounds(Context& context, Terms& conditions);

// aggregates.cpp
/// Adds to the label what is known of COUNT, SUM, MIN and MAX.
Term aggregate(Context& context, Label label, Terms parts);
/// Whether DISTINCT in this aggregate takes the same values for equal as GROUP BY does.
bool is_distinct_as_grouped(const Context& context, std::string_view name, Term value);
/// With `--by-position`, COUNT(*) becomes such a sum.
bool sums_ones(Term value);

// integer_tests.cpp
/// Drops each test of one integer against constants that the other tests of it, or of an equal one, imply.
void drop_implied_tests(Context& context, Block& block);

// windows.cpp
Term over_clause(Context& context, const Terms& partition, const Terms& order, Term frame = nullptr);

// choices.cpp
Term case_of(Context& context, const Terms& given);
/// Applies a test to each result of a CASE whose results are constants. Null for any other value.
Term test_each_result(Context& context, Term value, const std::function<Term(Term)>& test);
Term coalesce(Context& context, const Terms& operands);

// arithmetic.cpp
/// `name` is one of + - * / %. `failure` is `may_fail` for a division whose divisor may be zero.
Term arithmetic(Context& context, std::string_view name, Term left, Term right, Flags failure);
/// `op` is `sum` or `product`, and the operands are exact.
Term exact_chain(Context& context, Op op, const Terms& operands);
Term negative(Context& context, Term operand);

// filters.cpp
/// A condition that is TRUE exactly where this one is. It may be FALSE where this one is NULL, or the reverse.
Term as_filter(Context& context, Term condition);
/// Turns the conditions of a block into separate filters, without those that others imply.
void normalize_conditions(Context& context, Terms& conditions);

// rebuild.cpp
/// The normal form of a node with this label and these children.
Term rebuild(Context& context, const Label& label, Terms children);

}  // namespace sqldistill::prove
