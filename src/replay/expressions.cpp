#include "replay/expressions.h"

#include <algorithm>
#include <array>

#include "catalog/table_reader.h"
#include "replay/casts.h"
#include "replay/literals.h"
#include "text/ascii.h"

namespace sqldistill::replay {
namespace {

using tree::Kind;
using Pair = std::pair<std::string_view, std::string_view>;

constexpr auto like_operators =
    std::to_array<Pair>({{"~~", "LIKE"}, {"!~~", "NOT LIKE"}, {"~~*", "ILIKE"}, {"!~~*", "NOT ILIKE"}});
constexpr auto opposites = std::to_array<Pair>({{"=", "<>"},
                                                {"<>", "="},
                                                {"<", ">="},
                                                {">=", "<"},
                                                {">", "<="},
                                                {"<=", ">"},
                                                {"IS", "IS NOT"},
                                                {"IS NOT", "IS"},
                                                {"IN", "NOT IN"},
                                                {"NOT IN", "IN"},
                                                {"BETWEEN", "NOT BETWEEN"},
                                                {"NOT BETWEEN", "BETWEEN"},
                                                {"NOT LIKE", "LIKE"},
                                                {"LIKE", "NOT LIKE"}});
constexpr auto mysql_functions = std::to_array<Pair>({{"lcase", "lower"},
                                                      {"ucase", "upper"},
                                                      {"octet_length", "length"},
                                                      {"substr", "substring"},
                                                      {"character_length", "char_length"},
                                                      {"now", "current_timestamp"},
                                                      {"localtime", "current_timestamp"},
                                                      {"localtimestamp", "current_timestamp"},
                                                      {"curdate", "current_date"},
                                                      {"curtime", "current_time"},
                                                      {"ceiling", "ceil"},
                                                      {"power", "pow"}});

template <std::size_t Count>
std::string_view partner_of(const std::array<Pair, Count>& pairs, std::string_view first) {
  const auto found = std::ranges::find(pairs, first, &Pair::first);
  return found == pairs.end() ? "" : found->second;
}

std::vector<Syntax*> pointers_to(std::vector<Syntax>& parts) {
  std::vector<Syntax*> pointers;
  pointers.reserve(parts.size());
  for (Syntax& part : parts) pointers.push_back(&part);
  return pointers;
}

Syntax junction(const std::string& word, std::vector<Syntax> operands) {
  Syntax whole{Kind::logical, word};
  for (Syntax& operand : operands) {
    if (operand.kind == Kind::logical && operand.value == word) {
      std::ranges::move(operand.children, std::back_inserter(whole.children));
    } else {
      whole.children.push_back(std::move(operand));
    }
  }
  return whole;
}

std::string result_of_call(const std::string& name, const std::vector<Syntax>& arguments) {
  if (text::is_one_of(name, {"lower", "upper", "btrim", "ltrim", "rtrim", "substring", "substr", "replace", "md5",
                             "concat", "left", "right", "initcap"}))
    return "text";
  if (text::is_one_of(name, {"length", "char_length", "octet_length", "array_length", "cardinality", "strpos"}))
    return "integer";
  if (name == "count") return "bigint";
  if (name == "now") return "timestamptz";
  std::string first = arguments.empty() ? "" : base_of(arguments[0].type);
  if (name == "sum")
    return first == "bigint" ? "numeric" : first == "integer" || first == "smallint" ? "bigint" : first;
  if (text::is_one_of(name, {"avg", "round"}) && numeric_rank(first) > 0)
    return numeric_rank(first) <= numeric_rank("numeric") ? "numeric" : "";
  return text::is_one_of(name, {"min", "max", "abs"}) ? first : "";
}

void settle_arguments(const std::string& name, std::vector<Syntax>& arguments) {
  // There is no form of it for a `real`.
  if (name == "round" && arguments.size() == 1 && arguments[0].type == "real")
    arguments[0] = cast_of(arguments[0], "double precision");
  // With a text, the sequence is looked up on each call.
  if (name == "nextval" && arguments.size() == 1 && arguments[0].type == "text")
    arguments[0] = cast_of(arguments[0], "regclass");
  // A CHAR loses its padding on the way to any function but those that measure it.
  for (Syntax& argument : arguments) {
    if (argument.is(Kind::cast, 2) && argument.type == "text" &&
        text::is_one_of(base_of(argument.children[0].type), {"char", "citext"}) &&
        text::is_one_of(name, {"lower", "upper", "btrim", "substring", "substr"}))
      argument = Syntax(argument.children[0]);
  }
}

/// Drops the casts to text. Returns false where they count: beside JSON or an array, they pick another operator.
bool settle_concatenation(Syntax& node) {
  const auto is_container = [](const Syntax& part) { return part.type == "jsonb" || part.type.ends_with("[]"); };
  if (std::ranges::any_of(node.children, is_container))
    return std::ranges::count(node.children, "text", &Syntax::type) == 0;
  for (Syntax& part : node.children) {
    if (part.is(Kind::cast, 2) && part.type == "text" &&
        (base_of(part.children[0].type) == "char" || part.children[0].kind == Kind::string))
      part = Syntax(part.children[0]);
  }
  return true;
}

/// A dump writes the operators of an extension as `OPERATOR(public.=)`.
void drop_schema_of_operator(Syntax& sign) {
  constexpr std::size_t size = 5;
  if (sign.children.size() == 2 && sign.children[1].children.size() == size &&
      text::is_one_of(sign.children[1].children[1].value, {"public"}))
    sign = {Kind::operator_, std::string(sign.children[1].children[3].value)};
}

/// MariaDB prints these functions as operators, and writes out what they leave unsaid.
Syntax mysql_call(Syntax node) {
  const std::string& name = node.children[0].value;
  std::vector<Syntax>& arguments = node.children[1].children;
  if (name == "count" && arguments.size() == 1 && arguments[0].kind == Kind::number)
    arguments[0] = {Kind::star, "", {{Kind::symbol, "*"}}};
  if (name == "group_concat" && arguments.size() == 1 && arguments[0].is(Kind::argument, 3) &&
      arguments[0].children[2].value == "','")
    arguments[0] = Syntax(arguments[0].children[0]);
  if (name == "date" && arguments.size() == 1)
    return {Kind::cast, "", {arguments[0], {Kind::type, "", {{Kind::type_name, "date"}}}}};
  if ((name == "date_add" || name == "date_sub") && arguments.size() == 2)
    return {Kind::operation, "", {arguments[0], {Kind::operator_, name == "date_add" ? "+" : "-"}, arguments[1]}};
  return node;
}

/// MariaDB adds LIMIT 1 to the query of an EXISTS.
Syntax without_limit_of_one(Syntax exists) {
  if (exists.children.size() != 1 || exists.children[0].children.size() != 1) return exists;
  std::vector<Syntax>& parts = exists.children[0].children[0].children;
  if (parts.size() > 1 && parts.back().is(Kind::limit, 1) && parts.back().children[0].value == "1") parts.pop_back();
  return exists;
}

Syntax with_doubled_quotes(Syntax string) {
  std::string& text = string.value;
  for (std::size_t at = text.find('\\'); at < text.size() - 1; at = text.find('\\', at + 2)) {
    if (text[0] == '\'' && text[at + 1] == '\'') text[at] = '\'';
  }
  return string;
}

Syntax compared_with_zero(const Syntax& column, const char* sign) {
  return {Kind::comparison, "", {column, {Kind::operator_, sign}, {Kind::number, "0"}}};
}

// NOLINTBEGIN(misc-no-recursion): as deep as the expression.
/// MySQL moves a NOT into what it stands before.
Syntax negation(Syntax node) {
  if (node.kind == Kind::column) return compared_with_zero(node, "=");
  if (node.kind == Kind::logical && (node.value == "AND" || node.value == "OR")) {
    for (Syntax& part : node.children) part = negation(std::move(part));
    return junction(node.value == "AND" ? "OR" : "AND", std::move(node.children));
  }
  const bool is_plain =
      node.kind == Kind::comparison && node.children.size() >= 3 && node.children[2].kind != Kind::quantified;
  const std::string_view opposite = is_plain ? partner_of(opposites, node.children[1].value) : "";
  if (opposite.empty()) return {Kind::unary, "", {{Kind::operator_, "NOT"}, std::move(node)}};
  node.children[1].value = opposite;
  return node;
}

class Normalizer {
 public:
  explicit Normalizer(const Server& server) : server_(server), has_casts_(server.is_postgres()) {}

  Syntax normal(Syntax node) {
    if (node.is(Kind::cast, 2) || node.is(Kind::typed_literal, 2)) return cast(std::move(node));
    for (Syntax& child : node.children) child = normal(std::move(child));
    switch (node.kind) {
      case Kind::parentheses: return node.children.size() == 1 ? node.children[0] : node;
      case Kind::number:
        node.type = node.value.find_first_of(".eE") == std::string::npos ? "integer" : "numeric";
        return node;
      case Kind::constant: return constant(std::move(node));
      case Kind::column: return niladic(std::move(node));
      case Kind::interval:
        return has_casts_ && node.children.size() == 1 ? cast_of(node.children[0], "interval") : node;
      case Kind::unary: return unary(std::move(node));
      case Kind::string: return server_.is_mysql() ? with_doubled_quotes(std::move(node)) : node;
      case Kind::logical:
      case Kind::where:
      case Kind::on: return conditions(std::move(node));
      case Kind::operation: return operation(std::move(node));
      case Kind::comparison: return comparison(std::move(node));
      case Kind::call: return call(std::move(node));
      case Kind::case_expression: return choice(std::move(node));
      case Kind::array: meet(pointers_to(node.children), Meeting::choice); return node;
      case Kind::exists: return server_.is_mysql() ? without_limit_of_one(std::move(node)) : node;
      case Kind::order_item: meet(pointers_to(node.children), Meeting::call); return node;
      case Kind::select_item: return item(std::move(node));
      case Kind::from:
      case Kind::nested_tables: return from(std::move(node));
      default: return node;
    }
  }

 private:
  std::string meet(const std::vector<Syntax*>& operands, Meeting meeting) const {
    return has_casts_ ? settle_implicit_casts(operands, meeting) : "";
  }

  Syntax cast(Syntax node) {
    if (node.kind == Kind::typed_literal) std::swap(node.children[0], node.children[1]);
    node.children[0] = normal(std::move(node.children[0]));
    if (!has_casts_) {
      if (node.kind == Kind::typed_literal) std::swap(node.children[0], node.children[1]);
      return node;
    }
    const Syntax& type = node.children[1];
    std::string name = type.children.empty() ? type.value : catalog::spell_type(to_script(type), 1);
    return cast_of(std::move(node.children[0]), server_.type_name(name));
  }

  [[nodiscard]] Syntax constant(Syntax node) const {
    if (server_.is_mysql() && (node.value == "TRUE" || node.value == "FALSE"))
      return {Kind::number, node.value == "TRUE" ? "1" : "0"};
    return node;
  }

  Syntax niladic(Syntax node) {
    if (node.value == "current_date") node.type = "date";
    if (!server_.is_mysql() || !text::is_one_of(node.value, {"current_timestamp", "localtime", "localtimestamp",
                                                             "current_date", "current_time"}))
      return node;
    return call({Kind::call, "", {{Kind::function_name, node.value}, {Kind::arguments}}});
  }

  [[nodiscard]] Syntax unary(Syntax node) const {
    if (node.children.size() != 2) return node;
    Syntax& sign = node.children[0];
    Syntax& operand = node.children[1];
    if (sign.value == "-" && operand.kind == Kind::number && !operand.value.starts_with('-')) {
      operand.value.insert(0, "-");
      return operand;
    }
    if (sign.value == "-") node.type = operand.type;
    if (!server_.is_mysql() || (sign.value != "!" && sign.value != "NOT")) return node;
    return negation(std::move(operand));
  }

  /// MySQL prints a column that stands for a condition as a comparison.
  [[nodiscard]] Syntax conditions(Syntax node) const {
    for (Syntax& part : node.children) {
      if (server_.is_mysql() && part.kind == Kind::column) part = compared_with_zero(part, "<>");
    }
    return node.kind == Kind::logical ? junction(node.value, std::move(node.children)) : node;
  }

  /// With two operands to a node, so that each has a type.
  Syntax operation(Syntax chain) {
    constexpr std::size_t longest = 41;
    if (chain.children.size() % 2 == 0 || chain.children.size() > longest ||
        (links_ += chain.children.size() / 2) > most_links)
      return chain;
    Syntax left = std::move(chain.children[0]);
    for (std::size_t at = 1; at < chain.children.size(); at += 2)
      left = binary(
          {Kind::operation, "", {std::move(left), std::move(chain.children[at]), std::move(chain.children[at + 1])}});
    return left;
  }

  Syntax binary(Syntax node) {
    if (has_casts_) drop_schema_of_operator(node.children[1]);
    std::string& sign = node.children[1].value;
    if (!partner_of(opposites, sign).empty()) return comparison({Kind::comparison, "", std::move(node.children)});
    if (const std::string_view like = partner_of(like_operators, sign); has_casts_ && !like.empty()) {
      sign = like;
      node.kind = Kind::comparison;
      return comparison(std::move(node));
    }
    if (server_.is_mysql() && sign == "MOD") sign = "%";
    if (text::is_one_of(sign, {"~", "~*", "!~", "!~*"})) meet({&node.children[2]}, Meeting::call);
    const bool is_arithmetic = text::is_one_of(sign, {"+", "-", "*", "/", "%"});
    // These have one form for each type, so a cast of a number picks another.
    const bool is_bitwise = text::is_one_of(sign, {"<<", ">>", "&", "|", "#", "^"});
    if (sign == "||" && has_casts_ && !settle_concatenation(node)) return node;
    const std::string common = meet({node.children.data(), &node.children[2]}, is_arithmetic ? Meeting::arithmetic
                                                                               : is_bitwise  ? Meeting::call
                                                                                             : Meeting::comparison);
    const bool has_numbers = numeric_rank(node.children[0].type) > 0 && numeric_rank(node.children[2].type) > 0;
    if (is_arithmetic && has_numbers) node.type = common;
    if (sign == "->>" || (sign == "||" && is_string_type(common))) node.type = "text";
    return node;
  }

  /// `x = ANY (ARRAY[a, b])` is how PostgreSQL keeps `x IN (a, b)`.
  static void turn_array_into_list(Syntax& node) {
    std::string& sign = node.children[1].value;
    const Syntax& right = node.children[2];
    if (!right.is(Kind::quantified, 2) || !right.children[1].is(Kind::list, 1)) return;
    const Syntax& array = right.children[1].children[0];
    const std::string& quantifier = right.children[0].value;
    if (!array.is(Kind::constructor, 2) || array.children[1].kind != Kind::array ||
        array.children[1].children.empty() ||
        !((sign == "=" && quantifier == "ANY") || (sign == "<>" && quantifier == "ALL")))
      return;
    sign = sign == "=" ? "IN" : "NOT IN";
    node.children[2] = {Kind::list, "", std::vector(array.children[1].children)};
  }

  Syntax comparison(Syntax node) {
    std::vector<Syntax>& parts = node.children;
    if (parts.size() == 4 && text::is_one_of(parts[1].value, {"BETWEEN", "NOT BETWEEN"}) && has_casts_ &&
        parts[0].children.size() < 4 &&
        !has_part(parts[0], [](const Syntax& part) { return part.kind == Kind::logical; })) {
      const bool is_inside = parts[1].value == "BETWEEN";
      const auto bound = [&](const char* sign, const Syntax& end) {
        return comparison({Kind::comparison, "", {parts[0], {Kind::operator_, sign}, end}});
      };
      return junction(is_inside ? "AND" : "OR",
                      {bound(is_inside ? ">=" : "<", parts[2]), bound(is_inside ? "<=" : ">", parts[3])});
    }
    if (parts.size() != 3) return node;
    if (has_casts_) turn_array_into_list(node);
    const bool has_list = parts[1].value.ends_with("IN") && parts[2].kind == Kind::list;
    if (has_list && parts[2].children.size() == 1 && !server_.is_sqlite()) {
      parts[1].value = parts[1].value == "IN" ? "=" : "<>";
      parts[2] = Syntax(parts[2].children[0]);
    }
    std::vector<Syntax*> operands =
        parts[2].kind == Kind::list ? pointers_to(parts[2].children) : std::vector{&parts[2]};
    operands.insert(operands.begin(), parts.data());
    if (parts[1].value.ends_with("LIKE")) meet({&parts[2]}, Meeting::call);
    meet(operands, Meeting::comparison);
    return node;
  }

  Syntax call(Syntax node) {
    if (node.children.size() < 2 || node.children[1].kind != Kind::arguments) return node;
    std::string& name = node.children[0].value;
    std::vector<Syntax>& arguments = node.children[1].children;
    if (const std::string_view usual = partner_of(mysql_functions, name); server_.is_mysql() && !usual.empty())
      name = usual;
    if (server_.is_mysql()) return mysql_call(std::move(node));
    if (!has_casts_) return node;
    name = qualifier_of(name) + server_.table_name(last_part(name));
    for (const std::string_view schema : {"pg_catalog.", "public."}) {
      if (name.starts_with(schema)) name.erase(0, schema.size());
    }
    if (name == "trim" && arguments.size() == 1 && arguments[0].is(Kind::argument, 3) &&
        arguments[0].children[0].value == "both")
      arguments[0] = Syntax(arguments[0].children[2]);
    if (name == "trim" && arguments.size() == 1 && arguments[0].kind != Kind::argument) name = "btrim";
    settle_arguments(name, arguments);
    const bool is_choice = text::is_one_of(name, {"coalesce", "greatest", "least"});
    const std::string common = meet(pointers_to(arguments), is_choice          ? Meeting::choice
                                                            : name == "nullif" ? Meeting::comparison
                                                                               : Meeting::call);
    for (Syntax& argument : arguments) {
      if (argument.kind == Kind::argument) meet(pointers_to(argument.children), Meeting::call);
    }
    node.type = is_choice || name == "nullif" ? common : result_of_call(letters_of(name), arguments);
    return node;
  }

  Syntax choice(Syntax node) {
    std::vector<Syntax*> results;
    std::vector<Syntax*> compared;
    for (Syntax& arm : node.children) {
      const bool is_arm = arm.is(Kind::when, 2) || arm.is(Kind::otherwise, 1);
      if (is_arm) results.push_back(&arm.children.back());
      if (!is_arm || (arm.kind == Kind::when && !compared.empty()))
        compared.push_back(is_arm ? arm.children.data() : &arm);
    }
    meet(compared, Meeting::comparison);
    node.type = meet(results, Meeting::choice);
    if (node.children.empty() || !node.children.back().is(Kind::otherwise, 1)) return node;
    const Syntax& last = node.children.back().children[0];
    if ((last.is(Kind::cast, 2) && node.type.empty() ? last.children[0] : last).value == "NULL" && !server_.is_sqlite())
      node.children.pop_back();
    return node;
  }

  static Syntax item(Syntax node) {
    if (node.children.empty()) return node;
    Syntax& value = node.children[0];
    if (value.is(Kind::cast, 2) && value.type == "text" && value.children[0].kind == Kind::string)
      value = Syntax(value.children[0]);
    return node;
  }

  /// Servers put each join in parentheses, which say nothing around the first tables.
  static Syntax from(Syntax node) {
    std::vector<Syntax>& parts = node.children;
    const auto first = std::ranges::find(parts, Kind::table, &Syntax::kind);
    if (first == parts.end() || !first->is(Kind::table, 1) || first->children[0].kind != Kind::nested_tables)
      return node;
    std::vector<Syntax> inner = std::move(first->children[0].children);
    const bool has_commas = std::ranges::any_of(inner, [](const Syntax& part) { return part.value == ","; });
    if (has_commas || inner.size() < 3) {
      first->children[0].children = std::move(inner);
      return node;
    }
    parts.insert(parts.erase(first), inner.begin() + 1, inner.end() - 1);
    return node;
  }

  /// Past so many operators, chains stay flat, so that the expression stays shallow.
  static constexpr std::size_t most_links = 600;

  const Server& server_;
  bool has_casts_;
  std::size_t links_ = 0;
};
// NOLINTEND(misc-no-recursion)

}  // namespace

Syntax normal_expression(const Server& server, Syntax written) { return Normalizer(server).normal(std::move(written)); }

}  // namespace sqldistill::replay
