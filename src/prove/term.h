#pragma once

#include <cstdint>
#include <exception>
#include <string>
#include <vector>

// The relational form. docs/meaning.md describes it.
#include "catalog/types.h"

namespace sqldistill::prove {

struct Node;
/// Terms are shared: two from one pool are equal exactly if they are the same pointer.
using Term = const Node*;
using Terms = std::vector<Term>;

/// Names one source of one block.
using Variable = std::uint32_t;

enum class Op : std::uint8_t {
  // Constants
  null,
  boolean,
  integer,
  literal,
  word,  ///< A parameter, a name or a piece of syntax: equal only to itself.

  // Reading a source. A reference holds what it reads, as a term over the inside of that source.
  column,  ///< Of a table. Its children are its type and perhaps the column that it references.
  star,    ///< All columns of a table whose columns are unknown.
  ref,
  nullable_ref,  ///< The source may give a row of NULLs.
  position,      ///< A reference in the canonical form, by numbers.
  candidates,    ///< One of these, depending on which columns the tables have.
  any_of,        ///< These are all equal here.

  // Values
  and_,
  or_,
  not_,
  truth,  ///< A value taken as a condition: MySQL's NOT NOT 5 is 1.
  is_null,
  is_true,
  equal,
  less,
  less_equal,
  case_,  ///< Conditions and results in turn, then the ELSE.
  coalesce,
  sum,  ///< Of exact numbers.
  product,
  call,           ///< Any other function or operator that depends only on its arguments.
  guarded,        ///< A value that can fail, with what decides the rows on which it runs. See rules/moves.h.
  volatile_call,  ///< Its text holds its number in the statement, so no two are equal.
  aggregate,
  window,
  exists,
  scalar,
  in_query,  ///< The values to look for, and a block.

  // Structure
  tuple,
  set,
  bag,
  branches,  ///< One value for each branch of a `union_all`.
  clause,

  // Relations
  source,
  block,          ///< Sources, conditions and values.
  table,          ///< Its children are its unique keys, or the text or call that gives its rows.
  group,          ///< A block whose values are the keys, and what must not be pruned.
  optional,       ///< The rows of a block, or one row of NULLs. The block may read the sources beside it: a LEFT JOIN.
  fence,          ///< A block that nothing moves into or out of. Its values are its settings, such as the sort keys.
  union_all,      ///< Blocks whose columns have the same types.
  set_operation,  ///< Any other. The blocks stay in order.
  verbatim,       ///< SQL that the form does not model.
  finished,       ///< A canonical form inside another. No rule looks into it.
};

using catalog::Family;

using Flags = unsigned;

namespace flag {
// Of one node.
inline constexpr Flags strict = 1U << 0U;              ///< NULL if any argument is.
inline constexpr Flags total = 1U << 1U;               ///< NULL only if an argument is.
inline constexpr Flags ignores_duplicates = 1U << 2U;  ///< An aggregate such as MAX.
inline constexpr Flags never_null = 1U << 3U;
inline constexpr Flags no_number = 1U << 11U;  ///< Text, a time or an interval, or what may have the type of one.
inline constexpr Flags no_text = 1U << 12U;
inline constexpr Flags coerces = 1U << 13U;       ///< An operator that converts its operands to one type.
inline constexpr Flags is_distinct = 1U << 14U;   ///< Of an aggregate.
inline constexpr Flags has_clauses = 1U << 15U;   ///< Of an aggregate, such as FILTER or ORDER BY.
inline constexpr Flags zero_is_null = 1U << 18U;  ///< A date column that passes IS NULL in a filter if it is zero.
// Also of the nodes above it.
inline constexpr Flags may_convert = 1U << 16U;     ///< An implicit conversion fails if the unknown types are unlucky.
inline constexpr Flags reads_fallible = 1U << 17U;  ///< It reads a column whose computation can fail.
inline constexpr Flags may_fail = 1U << 4U;
inline constexpr Flags is_volatile = 1U << 5U;
inline constexpr Flags has_unknown = 1U << 6U;  ///< A function that may aggregate, return a set, or write.
inline constexpr Flags arbitrary = 1U << 7U;    ///< The engine has a choice, as in an unsorted LIMIT.
inline constexpr Flags has_aggregate = 1U << 8U;
inline constexpr Flags has_window = 1U << 9U;
inline constexpr Flags has_subquery = 1U << 10U;
inline constexpr Flags has_guard = 1U << 20U;
inline constexpr Flags has_input = 1U << 19U;  ///< It depends on a column, a table, a count of rows or a parameter.
}  // namespace flag

/// A node without its children.
struct Label {
  Op op;
  std::string text{};
  Flags flags = 0;
  Family family = Family::unknown;
  Variable variable = 0;

  friend bool operator==(const Label&, const Label&) = default;
};

struct Node : Label {
  Terms children;

  std::uint32_t id = 0;
  std::uint32_t height = 1;
  std::uint64_t shape = 0;      ///< A hash that leaves out the variables. It only ever decides an order.
  std::uint64_t variables = 0;  ///< A filter: the bits of all variables in the term.
  Flags facts = 0;              ///< The node's flags, and those that follow from its children.
  Flags raises = 0;             ///< Whether the node itself has `may_fail` or `may_convert`.
  Family value_family = Family::unknown;

  [[nodiscard]] bool has(Flags any) const { return (facts & any) != 0; }
  [[nodiscard]] bool is_ref() const { return op == Op::ref || op == Op::nullable_ref; }
  [[nodiscard]] Term child(std::size_t index = 0) const { return children.at(index); }
};

/// The name of an aggregate that has neither DISTINCT nor a clause; empty for any other term.
inline std::string_view plain_aggregate(Term term) {
  const bool is_plain = term->op == Op::aggregate && (term->flags & (flag::is_distinct | flag::has_clauses)) == 0;
  return is_plain ? std::string_view(term->text) : "";
}

constexpr bool is_subquery(Op op) { return op >= Op::exists && op <= Op::in_query; }

inline bool is_volatile(Term term) { return term->has(flag::is_volatile); }

constexpr std::uint64_t bit_of(Variable variable) { return std::uint64_t{1} << (variable % 64); }

/// Whether the order of the children says nothing.
bool is_unordered(Op op);

/// What a chain of references reads in the end.
inline Term origin_of(Term term) {
  while (term->is_ref()) term = term->child();
  return term;
}

/// Whether it always has a value. Unlike `never_null`, this also holds for a MySQL date that passes IS NULL as zero.
inline bool has_value(Term term) {
  while (term->op == Op::ref && !term->has(flag::never_null)) term = term->child();
  return term->has(flag::never_null) || (term->op == Op::column && term->has(flag::zero_is_null));
}

/// Of the children of a `case_`: all but the conditions.
Terms results_of_case(const Terms& arms);

/// Takes the last `count` terms off a list.
Terms take_last(Terms& terms, std::size_t count);

std::uint64_t mix(std::uint64_t seed, std::uint64_t value);
std::uint64_t hash_of(std::string_view text);

/// The work or the depth of terms is past its budget.
struct OutOfBudget : std::exception {};

class Pool {
 public:
  /// The dialect decides which conversions can fail; with null, none does. `ignored` flags are taken off every label.
  Pool(const sql::Dialect* converting, Flags ignored) : converting_(converting), ignored_(ignored) {}

  /// Sorts the children of an unordered node, and drops repeated ones from AND, OR and a set. Throws `OutOfBudget`.
  Term make(Label label, Terms children = {});

  void allow(std::size_t steps) { steps_left_ = steps; }
  [[nodiscard]] std::size_t steps_left() const { return steps_left_; }
  void spend(std::size_t steps = 1) {
    if (steps > steps_left_) throw OutOfBudget();
    steps_left_ -= steps;
  }

 private:
  struct Slot {
    std::uint64_t hash = 0;
    Term term = nullptr;
  };

  /// The slot that holds this term, or the free one where it belongs.
  Slot& slot_for(std::uint64_t hash, const Label& label, const Terms& children);
  void grow();
  Term store(Node node);

  /// None of them ever outgrows its capacity, so no node moves.
  std::vector<std::vector<Node>> chunks_;
  std::vector<Slot> slots_;
  const sql::Dialect* converting_;
  Flags ignored_;
  std::uint32_t count_ = 0;
  std::size_t steps_left_ = 0;
};

}  // namespace sqldistill::prove
