#pragma once

#include <functional>
#include <optional>
#include <span>

#include "prove/context.h"

// Blocks, and the walks over terms that all rules share.
namespace sqldistill::prove {

/// Starts the text of a fence whose values stay inside it too, since above it they could double at each level.
inline constexpr std::string_view large_cte = "LARGE ";
/// The text of a fence around a CTE that is read twice. It goes once nothing that can fail depends on it.
inline constexpr std::string_view shared_fence = "SHARED";
/// The text of a fence whose settings are sort keys and limits.
inline constexpr std::string_view sort_fence = "ORDER BY";
/// The text of a fence around the two sides of a FULL JOIN, and of each side. Its setting is the condition.
inline constexpr std::string_view full_join_fence = "FULL JOIN";
/// The text of a fence that groups by several sets of keys. Its keys are read as aggregates.
inline constexpr std::string_view grouping_sets_fence = "GROUPING SETS";

struct Source {
  Variable variable;
  Term relation;
};

/// For each combination of one row from every source that passes every condition, a row of values.
struct Block {
  std::vector<Source> sources{};
  Terms conditions{};
  Terms values{};

  [[nodiscard]] bool owns(Variable variable) const;
  [[nodiscard]] std::uint64_t variable_bits() const;
  [[nodiscard]] bool is_empty() const;
  /// Whether it may leave out a row of one of its sources.
  [[nodiscard]] bool drops_rows() const { return !conditions.empty() || sources.size() > 1; }
  /// Whether a source or a condition has one of these facts.
  [[nodiscard]] bool rows_have(Flags any) const;
};

inline bool is_base_table(const Source& source) {
  return source.relation->op == Op::table && !source.relation->text.empty();
}

Term close(Context& context, const Block& block);
Block open(Term block);

/// The flags for a source from which these values are read: whether two runs of it could differ.
Flags choices_in(const Terms& values);

/// A block with this one source.
Block over(Context& context, Term relation);

/// Replaces parts of terms from the top down, and brings what is above them back to normal form.
class Rewriter {
 public:
  /// Gives the replacement, the term itself to leave it whole, or null to look inside it.
  using Replace = std::function<Term(Term)>;

  Rewriter(Context& context, Replace replace) : context_(context), replace_(std::move(replace)) {}

  Term operator()(Term term);
  void operator()(Terms& terms);
  void operator()(Block& block);

 private:
  Context& context_;
  Replace replace_;
  TermMap<Term> done_;
};

/// Calls `visit` once for each reference to a variable in `bits`, and for some others. Looks inside references too.
void for_each_ref(Context& context, std::span<const Term> terms, std::uint64_t bits,
                  const std::function<void(Term)>& visit);

/// The values, conditions and relations of a block, in that order.
Terms terms_of(const Block& block);

/// What the block reads from this source, each once, in the order of first use.
Terms reads_of(Context& context, const Block& block, Variable variable);

/// Whether the term reads one of the block's sources.
bool reads_from(Context& context, Term term, const Block& block);

/// Replaces each reference to the variable that reads `reads[i]` by `values[i]`.
void replace_reads(Context& context, Block& block, Variable variable, const Terms& reads, const Terms& values);

/// A copy whose sources have new variables, so that it can stand beside the original.
Block with_fresh_variables(Context& context, Block block);

/// The block with the variables of `model`, if the two have the same relations. Else nothing.
std::optional<Block> with_variables_of(Context& context, Block block, const Block& model);

/// Adds the sources and conditions of `part`.
void absorb(Block& block, const Block& part);

void remove_source(Block& block, Variable variable);

/// Puts `inner` in the place of a source. Its values are those of `reads`.
void inline_source(Context& context, Block& block, Variable variable, const Terms& reads, Block inner);

}  // namespace sqldistill::prove
