#include "prove/types.h"

#include <algorithm>
#include <array>

#include "prove/rules/moves.h"
#include "text/ascii.h"

namespace sqldistill::prove {
namespace {

// NOLINTNEXTLINE(misc-no-recursion): bounded by the height of terms.
Term own_type(Context& context, Term value) {
  if (value->value_family == Family::boolean && !is_stored(value)) return context.word("boolean");
  if (context.supposition.types_agree && value->op != Op::null) return context.word("any");
  switch (value->op) {
    case Op::integer:
      return context.word(context.has(Trait::literals_have_smallest_type) || value->text.size() > 9 ? value->text
                                                                                                    : "integer");
    case Op::literal: return value->family == Family::text ? context.word("string") : value;
    case Op::guarded: return type_of(context, value->child());
    case Op::column: return value->child();
    default: return nullptr;
  }
}

/// From the types of the children that can decide it.
Term derived_type(Context& context, Term value, Terms parts) {
  const bool passes_on = value->is_ref() || value->op == Op::branches || value->op == Op::case_ ||
                         value->op == Op::coalesce || value->op == Op::any_of;
  if (passes_on && !parts.empty() && std::ranges::count(parts, parts[0]) == std::ssize(parts)) return parts[0];
  if (value->op == Op::case_ && parts.empty()) return context.word("a CASE of NULLs");
  if (value->op == Op::call && value->text == "CAST") return value->children.back();
  if (is_stored(value))
    return value->child()->op == Op::integer ? parts[0] : context.make({Op::call, value->text}, std::move(parts));
  if (value->op == Op::aggregate && value->text == "count") return context.word("count");
  // A constant argument can decide the type, as the digits of ROUND do.
  if (value->op == Op::call || (value->op == Op::aggregate && value->text != "sum")) {
    for (const Term child : value->children) {
      if (child->children.empty()) parts.push_back(child);
    }
  }
  return context.make({value->op, value->text, value->flags & flag::has_clauses}, std::move(parts));
}

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion): bounded by the height of terms.
Term type_of(Context& context, Term value) {
  if (const Term* known = context.types.find(value)) return *known;
  Term type = own_type(context, value);
  if (type == nullptr) {
    Terms parts;
    for (std::size_t at = 0; at < value->children.size(); ++at) {
      const bool is_condition = value->op == Op::case_ && at % 2 == 0 && at + 1 < value->children.size();
      const bool says_nothing = value->op != Op::call && value->children[at]->op == Op::null;
      if (!is_condition && !says_nothing) parts.push_back(type_of(context, value->children[at]));
    }
    type = derived_type(context, value, std::move(parts));
  }
  context.types.add(value, type);
  return type;
}

bool have_same_type(Context& context, Term a, Term b) {
  if (context.assumptions.by_position) {
    const Family family = a->value_family;
    if (a->op == Op::null || b->op == Op::null) return true;
    if (family == b->value_family && (family == Family::integer || family == Family::text)) return true;
  }
  return type_of(context, a) == type_of(context, b);
}

bool are_comparable(Context& context, Term a, Term b) {
  const Family family = a->value_family;
  if (family == b->value_family && (family == Family::integer || family == Family::text)) return true;
  return type_of(context, a) == type_of(context, b);
}

bool may_bring_collation(Context& context, Term constant) {
  const bool mixes_bytes = context.dialect.is_in(sql::in::mysql | sql::in::generic);
  for (Terms pending{constant}; !pending.empty();) {
    const Term part = pending.back();
    pending.pop_back();
    context.pool.spend();
    const std::string words = text::to_lower(part->text);
    if (words.starts_with('\'')) continue;
    const auto holds = [&](const char* word) { return words.find(word) != std::string::npos; };
    const bool is_bytes =
        part->op == Op::literal
            ? text::is_one_of(words.substr(0, 2), {"x'", "b'", "0x", "0b"}) || words.starts_with('_')
            : std::ranges::any_of(std::array{"binary", "blob", "char", "convert", "unhex", "base64", "_to_bin"}, holds);
    if (holds("collate") || (mixes_bytes && is_bytes)) return true;
    pending.insert(pending.end(), part->children.begin(), part->children.end());
  }
  return false;
}

bool is_ordered(Term value) {
  const Family family = value->value_family;
  return family == Family::integer || family == Family::decimal || family == Family::text || family == Family::time;
}

bool has_exact_equality(const Context& context, Term value) {
  const Family family = value->value_family;
  return family == Family::integer || family == Family::boolean || context.supposition.types_agree ||
         (family == Family::text && context.has(Trait::exact_text));
}

}  // namespace sqldistill::prove
