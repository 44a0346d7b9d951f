#pragma once

#include <set>
#include <span>

#include "plan/properties.h"
#include "prove/block.h"

// Where an expression may go. A rule asks `may_move` before it moves, copies or drops one. The form itself has no
// derived tables and no order of conditions, so what those decide is marked on the expression when they are dissolved.
namespace sqldistill::prove {

enum class Move : std::uint8_t {
  /// It is worked out at another step for the same rows, or no longer at all.
  in_place,
  /// It is worked out twice, and both must agree.
  copy,
  /// It passes a filter in a way that engines choose on their own, so only a visible cause of errors counts.
  pushdown,
  /// It leaves or enters a CASE, or crosses a step that drops rows.
  to_other_rows,
  /// The filters of one reader reach it, or what it reads, inside a CTE that runs once for all readers.
  out_of_shared,
  /// A test of it is settled, so that nothing may read it any more, and its errors would no longer count.
  out_of_use,
};

/// Notes the reason in the trace if it may not.
bool may_move(const Context& context, Term term, Move move, Rule rule);
bool may_move(const Context& context, std::span<const Term> terms, Move move, Rule rule);
/// Of its sources and conditions.
bool may_move_rows(const Context& context, const Block& block, Move move, Rule rule);

// Expressions that can fail

/// A `guarded` term in normal form.
Term guarded(Context& context, std::string_view text, Terms children);

/// The value of a column that was worked out before the guard around its use, so that the guard does not protect it.
Term computed_first(Context& context, Term value, bool is_alias);

/// Follows conditions in the order in which they run.
class GuardMarker {
 public:
  explicit GuardMarker(Context& context) : context_(context) {}

  /// The later ones run only where this one holds.
  void pass(Term condition);
  /// Marks each part that can fail with the conditions so far that test a column which that part reads.
  Term mark(Term condition);

 private:
  [[nodiscard]] bool is_folded(Term term) const;
  Term replace(Term term);
  Term mark_part(Term term, Term part, bool is_explicit);
  bool tests_any(Term condition, const Terms& columns, bool is_explicit);
  Terms examined_columns(Term condition);

  Context& context_;
  Terms passed_;
  Terms examining_;          ///< Those that look at the text in a column, and so may protect its conversion.
  TermMap<Terms> examined_;  ///< With those columns.
};

/// The condition, marked as one that runs only on the rows that pass the earlier ones.
Term after_conditions(Context& context, Term condition, const Terms& earlier);

/// Marks the parts that can fail and read one of these sources. A CTE that is read twice may run first and whole, so
/// that they never meet the rows that it drops.
Term after_shared_ctes(Context& context, Term condition, const std::set<Variable>& sources);

/// Adds a condition that comes after those that the block has.
void add_condition(Context& context, Block& block, Term condition);

// Values that change when they are stored

/// The value as the column of a derived table gives it.
Term as_stored(Context& context, Term value, plan::Storage storage, bool is_in_table);

bool is_stored(const Label* label);
/// Whether a derived table that the engine cannot merge has stored it.
bool is_materialized(const Label* label);

/// The value under the mark. Any other term stays.
inline Term without_storage(Term value) { return is_stored(value) ? value->child() : value; }

/// The normal form of a stored value with this label.
Term store_again(Context& context, const Label& label, Term value);

/// A literal that no longer takes its type from where it stands.
inline Term with_fixed_type(Context& context, Term value) {
  return as_stored(context, value, plan::Storage::typed, false);
}

/// The integer in such a term, for a use that its type cannot decide. Any other term stays.
inline Term without_fixed_type(Term value) {
  return is_stored(value) && value->child()->op == Op::integer ? value->child() : value;
}

}  // namespace sqldistill::prove
