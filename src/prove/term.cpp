#include "prove/term.h"

#include <algorithm>
#include <span>
#include <utility>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "text/ascii.h"

namespace sqldistill::prove {
namespace {

/// It bounds the recursion of every walk over terms.
constexpr std::uint32_t greatest_height = 1200;

bool all_never_null(std::span<const Term> terms) {
  return std::ranges::all_of(terms, [](Term term) { return term->has(flag::never_null); });
}

bool is_never_null(const Node& node) {
  switch (node.op) {
    case Op::boolean:
    case Op::integer:
    case Op::is_null:
    case Op::is_true:
    case Op::exists: return true;
    case Op::ref:
    case Op::any_of:
    case Op::branches:
    case Op::and_:
    case Op::or_:
    case Op::not_:
    case Op::truth:
    case Op::equal:
    case Op::less:
    case Op::less_equal:
    case Op::sum:
    case Op::product: return all_never_null(node.children);
    case Op::guarded: return node.child()->has(flag::never_null);
    case Op::case_: return all_never_null(results_of_case(node.children));
    case Op::coalesce: return std::ranges::any_of(node.children, [](Term term) { return term->has(flag::never_null); });
    default: return (node.flags & flag::total) != 0 && all_never_null(node.children);
  }
}

Family common_family(std::span<const Term> terms) {
  Family family = Family::unknown;
  for (const Term term : terms) {
    if (term->op == Op::null) continue;
    if (term->value_family == Family::unknown || (family != Family::unknown && family != term->value_family)) {
      return Family::unknown;
    }
    family = term->value_family;
  }
  return family;
}

Family family_of(const Node& node) {
  if (node.op == Op::boolean || (node.op >= Op::and_ && node.op <= Op::less_equal) || node.op == Op::exists ||
      node.op == Op::in_query) {
    return Family::boolean;
  }
  switch (node.op) {
    case Op::integer: return Family::integer;
    case Op::ref:
    case Op::nullable_ref:
    case Op::any_of:
    case Op::branches:
    case Op::coalesce:
    case Op::sum:
    case Op::product: return common_family(node.children);
    case Op::guarded: return node.child()->value_family;
    case Op::case_: return common_family(results_of_case(node.children));
    default: return node.family;
  }
}

/// The facts that a node takes from its children.
Flags inherited_by(Op op) {
  if (op == Op::finished) return 0;
  // A reference reads a value that is already there.
  if (op == Op::ref || op == Op::nullable_ref) return flag::arbitrary | flag::reads_fallible;
  const Flags always = flag::may_fail | flag::may_convert | flag::reads_fallible | flag::is_volatile |
                       flag::has_unknown | flag::arbitrary | flag::has_input | flag::has_guard;
  if (op == Op::block) return always;
  return always | flag::has_aggregate | flag::has_window | flag::has_subquery;
}

Flags implied_by(Op op) {
  switch (op) {
    case Op::guarded: return flag::has_guard;
    case Op::volatile_call: return flag::is_volatile;
    case Op::column:
    case Op::ref:
    case Op::nullable_ref:
    case Op::table: return flag::has_input;
    case Op::aggregate: return flag::has_aggregate | flag::has_input;
    case Op::window: return flag::has_window | flag::has_input;
    case Op::scalar:
    case Op::exists:
    case Op::in_query: return flag::has_subquery;
    default: return 0;
  }
}

bool is_no_number(const Node& node) {
  const bool passes_type =
      node.is_ref() || node.op == Op::guarded || node.op == Op::coalesce || node.op == Op::case_ ||
      node.op == Op::branches ||
      (!node.text.empty() && text::is_one_of(node.text, {"+", "-", "*", "isnull", "nvl", "nullif", "greatest", "least",
                                                         "min", "max", "as column"}));
  return node.family == Family::text ||
         (passes_type && std::ranges::any_of(node.children, [](Term part) { return part->has(flag::no_number); }));
}

bool is_no_text(const Node& node) {
  const auto is_known = [](Term part) {
    return part->has(flag::no_text) || part->op == Op::null || catalog::is_number(part->value_family);
  };
  if (node.children.empty()) return false;
  if (node.is_ref() || node.op == Op::guarded) return node.child()->has(flag::no_text);
  if (node.op == Op::case_) return std::ranges::all_of(results_of_case(node.children), is_known);
  return node.op == Op::sum || node.op == Op::product ||
         ((node.op == Op::coalesce || node.op == Op::branches) && std::ranges::all_of(node.children, is_known));
}

/// Of a comparison or an arithmetic operator.
Flags conversion_failures(const sql::Dialect& dialect, const Node& node) {
  Flags failures = 0;
  const auto weigh = [&](Term converted, Term other) {
    if (converted->variables == 0 || converted->has(flag::no_text) || other->op == Op::null ||
        !catalog::conversion_may_fail(dialect, converted->value_family, other->value_family)) {
      return;
    }
    const bool is_certain = converted->value_family == Family::text && catalog::is_number(other->value_family);
    failures |= is_certain ? flag::may_fail : flag::may_convert;
  };
  for (const Term& operand : std::span(node.children).subspan(1)) {
    for (const Term other : operand->op == Op::bag ? std::span(operand->children) : std::span(&operand, 1)) {
      weigh(node.child(), other);
      weigh(other, node.child());
    }
  }
  return failures;
}

/// Fills in what follows from the children. The shape must cover the label already.
void derive(Node& node, const sql::Dialect* converting) {
  node.raises = node.flags & (flag::may_fail | flag::may_convert);
  const bool coerces = (node.flags & flag::coerces) != 0 || (node.op >= Op::equal && node.op <= Op::less_equal);
  if (coerces && converting != nullptr) node.raises |= conversion_failures(*converting, node);
  node.facts = node.flags | node.raises | implied_by(node.op);

  node.variables = node.variable == 0 ? 0 : bit_of(node.variable);
  std::uint64_t in_any_order = 0;
  for (const Term child : node.children) {
    node.facts |= child->facts & inherited_by(node.op);
    if (node.is_ref() && child->has(flag::may_fail)) node.facts |= flag::reads_fallible;
    node.height = std::max(node.height, child->height + 1);
    node.variables |= child->variables;
    if (node.op == Op::branches || node.op == Op::union_all) {
      in_any_order += mix(0, child->shape);
    } else {
      node.shape = mix(node.shape, child->shape);
    }
  }
  node.shape = mix(node.shape, in_any_order);
  // What its sources compute, they compute when the subquery runs.
  if (is_subquery(node.op) && node.has(flag::reads_fallible)) node.facts |= flag::may_fail;
  if (is_never_null(node)) node.facts |= flag::never_null;
  if (is_no_number(node)) node.facts |= flag::no_number;
  if (is_no_text(node)) node.facts |= flag::no_text;
  node.value_family = family_of(node);
}

}  // namespace

bool is_unordered(Op op) {
  switch (op) {
    case Op::candidates:
    case Op::any_of:
    case Op::and_:
    case Op::or_:
    case Op::equal:
    case Op::sum:
    case Op::product:
    case Op::set:
    case Op::bag: return true;
    default: return false;
  }
}

Terms results_of_case(const Terms& arms) {
  Terms results;
  for (std::size_t at = 1; at < arms.size(); at += 2) results.push_back(arms[at]);
  results.push_back(arms.back());
  return results;
}

Terms take_last(Terms& terms, std::size_t count) {
  Terms last(terms.end() - static_cast<std::ptrdiff_t>(count), terms.end());
  terms.resize(terms.size() - count);
  return last;
}

std::uint64_t mix(std::uint64_t seed, std::uint64_t value) {
  std::uint64_t bits = (seed ^ (seed >> 29U)) * 0xBF58476D1CE4E5B9U + value + 0x9E3779B97F4A7C15U;
  bits = (bits ^ (bits >> 32U)) * 0x94D049BB133111EBU;
  return bits ^ (bits >> 31U);
}

std::uint64_t hash_of(std::string_view text) { return XXH3_64bits(text.data(), text.size()); }

Pool::Slot& Pool::slot_for(std::uint64_t hash, const Label& label, const Terms& children) {
  for (std::size_t place = hash;; ++place) {
    Slot& slot = slots_[place & (slots_.size() - 1)];
    if (slot.term == nullptr || (slot.hash == hash && label == *slot.term && slot.term->children == children))
      return slot;
  }
}

void Pool::grow() {
  constexpr std::size_t first_size = 256;
  for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(std::max(first_size, 2 * slots_.size())))) {
    if (slot.term != nullptr) slot_for(slot.hash, *slot.term, slot.term->children) = slot;
  }
}

Term Pool::store(Node node) {
  constexpr std::size_t chunk_size = 128;
  if (chunks_.empty() || chunks_.back().size() == chunk_size) chunks_.emplace_back().reserve(chunk_size);
  node.id = count_++;
  return &chunks_.back().emplace_back(std::move(node));
}

Term Pool::make(Label label, Terms children) {
  spend(1 + children.size());
  label.flags &= ~ignored_;
  if (is_unordered(label.op)) {
    std::ranges::sort(children,
                      [](Term a, Term b) { return a->shape != b->shape ? a->shape < b->shape : a->id < b->id; });
    if (label.op == Op::and_ || label.op == Op::or_ || label.op == Op::set) {
      children.erase(std::unique(children.begin(), children.end()), children.end());
    }
  }
  const std::uint64_t own_shape = mix(mix(hash_of(label.text), static_cast<std::uint64_t>(label.op)), label.flags);
  std::uint64_t hash = own_shape + label.variable;
  for (const Term child : children) hash = (hash + child->id) * 0x9E3779B97F4A7C15U;
  hash = mix(hash, 0);
  if (std::size_t{2} * count_ >= slots_.size()) grow();
  Slot& slot = slot_for(hash, label, children);
  if (slot.term != nullptr) return slot.term;

  Node node{std::move(label), std::move(children)};
  node.shape = own_shape;
  derive(node, converting_);
  if (node.height > greatest_height) throw OutOfBudget();
  slot = {hash, store(std::move(node))};
  return slot.term;
}

}  // namespace sqldistill::prove
