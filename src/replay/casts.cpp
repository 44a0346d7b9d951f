#include "replay/casts.h"

#include <algorithm>
#include <array>

#include "replay/literals.h"
#include "replay/server.h"
#include "text/ascii.h"

namespace sqldistill::replay {
namespace {

using tree::Kind;

constexpr int numeric = 4;

bool is_untyped(const Syntax& value) {
  return value.kind == Kind::string || (value.kind == Kind::constant && value.value == "NULL");
}

bool is_plain_cast(const Syntax& value) { return value.is(Kind::cast, 2); }

/// The type of an operand says something about the others, unless the server may have given it.
std::string leading_type(const std::vector<Syntax*>& operands, Meeting meeting) {
  std::string best;
  for (const bool is_cast : {false, true}) {
    for (const Syntax* operand : operands) {
      const bool is_literal =
          is_plain_cast(*operand) && (is_untyped(operand->children[0]) || operand->children[0].kind == Kind::number);
      if (is_plain_cast(*operand) != is_cast || is_literal || operand->type.empty()) continue;
      // A cast that may itself be dropped is no reason to drop another.
      const std::string source = is_cast ? base_of(operand->children[0].type) : "";
      if (numeric_rank(source) > 0 || source == "char" || (source == "varchar" && meeting == Meeting::choice)) continue;
      const std::string type = base_of(operand->type);
      const bool is_wider = numeric_rank(type) > numeric_rank(best) || (type == "text" && best == "varchar");
      if (best.empty() || (is_wider && !is_cast)) best = type;
    }
  }
  return best;
}

bool is_implicit_for_literal(const Syntax& cast, const std::string& peer, Meeting meeting) {
  const std::string& target = cast.type;
  const bool cuts =
      target != base_of(target) || (target == "date" && cast.children[0].value.find(':') != std::string::npos);
  if (target == peer || target == "regconfig") return true;
  if (letters_of(target) == "char" && meeting == Meeting::call) return true;
  if (target == "text[]" && peer.starts_with("json")) return true;
  if (target == "text" || target == "varchar") return peer != "char" && peer != "citext";
  return peer.empty() && meeting == Meeting::comparison && !cuts;
}

bool is_implicit(const Syntax& cast, const std::string& peer, Meeting meeting) {
  const Syntax& operand = cast.children[0];
  const std::string& target = cast.type;
  if (is_untyped(operand)) return is_implicit_for_literal(cast, peer, meeting);
  const std::string source = base_of(operand.type);
  if (source == "varchar" && target == "text") return meeting != Meeting::choice || peer == "text";
  if (source == "char" && target == "text") return meeting == Meeting::comparison && peer == "text";
  if (source == "varchar" && target == "char") return meeting == Meeting::comparison && peer == "char";
  const bool widens =
      numeric_rank(source) > 0 && numeric_rank(source) < numeric_rank(target) && target == base_of(target);
  if (!widens || meeting == Meeting::call) return false;
  // A whole number compares alike in any exact type.
  const bool is_exact_comparison = meeting == Meeting::comparison && numeric_rank(target) <= numeric;
  return is_exact_comparison || target == peer ||
         (peer == "real" && target == "double precision" && meeting != Meeting::choice);
}

/// Where all are numbers of known types, writes out the casts that the server adds, and gives their common type.
std::string convert_numbers(const std::vector<Syntax*>& operands, Meeting meeting) {
  const auto rank_of = [](const Syntax* operand) { return numeric_rank(operand->type); };
  const auto is_known = [&](const Syntax* operand) {
    return rank_of(operand) > 0 || (meeting == Meeting::choice && operand->value == "NULL");
  };
  if (operands.empty() || !std::ranges::all_of(operands, is_known)) return "";
  std::string common = base_of((*std::ranges::max_element(operands, {}, rank_of))->type);
  if (common == "real" && meeting == Meeting::arithmetic &&
      (*std::ranges::min_element(operands, {}, rank_of))->type != "real")
    common = "double precision";
  for (Syntax* operand : operands) {
    if (base_of(operand->type) != common) *operand = cast_of(*operand, common);
  }
  return common;
}

}  // namespace

int numeric_rank(const std::string& type) {
  constexpr std::array<std::string_view, 6> ranks{"smallint", "integer", "bigint",
                                                  "numeric",  "real",    "double precision"};
  const auto* found = std::ranges::find(ranks, base_of(type));
  return found == ranks.end() ? 0 : static_cast<int>(found - ranks.begin()) + 1;
}

bool is_string_type(const std::string& type) { return text::is_one_of(base_of(type), {"text", "varchar", "char"}); }

// NOLINTNEXTLINE(misc-no-recursion): as deep as the expression.
Syntax cast_of(Syntax operand, const std::string& type) {
  if (operand.kind == Kind::string && numeric_rank(type) > 0 && is_decimal(letters_of(operand.value))) {
    // A negative number is printed as a string with a cast.
    const std::string digits = letters_of(operand.value);
    constexpr std::size_t most_digits = 10;
    const char* own_type = digits.find('.') != std::string::npos             ? "numeric"
                           : digits.size() > most_digits || type == "bigint" ? "bigint"
                                                                             : "integer";
    operand = {.kind = Kind::number, .value = digits, .type = own_type};
  }
  if (operand.kind == Kind::string) operand.value = literal_of_type(operand.value, type);
  if (operand.type == type) return operand;
  if (is_plain_cast(operand) && operand.children[0].kind == Kind::string && operand.type == "varchar" && type == "text")
    return cast_of(operand.children[0], type);
  if (operand.is(Kind::constructor, 2) && !operand.children[1].children.empty() && type.ends_with("[]")) {
    for (Syntax& element : operand.children[1].children) element = cast_of(element, type.substr(0, type.size() - 2));
    return operand;
  }
  return {
      .kind = Kind::cast, .children = {std::move(operand), {Kind::type, "", {{Kind::type_name, type}}}}, .type = type};
}

std::string settle_implicit_casts(const std::vector<Syntax*>& operands, Meeting meeting) {
  if (meeting == Meeting::arithmetic || meeting == Meeting::choice) {
    if (std::string common = convert_numbers(operands, meeting); !common.empty()) return common;
  }
  std::string peer = meeting == Meeting::call ? "" : leading_type(operands, meeting);
  for (Syntax* operand : operands) {
    while (is_plain_cast(*operand) && is_implicit(*operand, peer, meeting)) *operand = Syntax(operand->children[0]);
    if (operand->kind != Kind::string || meeting == Meeting::arithmetic) continue;
    operand->value = literal_of_type(operand->value, peer);
    if (numeric_rank(peer) > 0 && is_decimal(letters_of(operand->value)))
      *operand = {Kind::number, letters_of(operand->value)};
  }
  return peer;
}

}  // namespace sqldistill::replay
