#include "replay/defaults.h"

#include "replay/casts.h"
#include "replay/literals.h"
#include "text/ascii.h"
#include "text/number.h"

namespace sqldistill::replay {
namespace {

using tree::Kind;

/// A column of dates keeps only the day of a moment.
std::string stored_literal(const std::string& string, const std::string& type, bool ignores_zone) {
  constexpr std::size_t day_end = 11;
  const bool has_time =
      type == "date" && string.size() > day_end + 3 && string[day_end] == ' ' && string[day_end + 3] == ':';
  return has_time ? string.substr(0, day_end) + '\'' : literal_of_type(string, type, ignores_zone);
}

/// The digits that an exact type keeps after the point.
std::size_t scale_of(const std::string& type) {
  if (type.find("int") != std::string::npos) return 0;
  return type.starts_with("decimal(")
             ? text::parse_number<std::uint8_t>(type.substr(type.find(',') + 1, type.find(')') - type.find(',') - 1))
                   .value_or(UINT8_MAX)
             : UINT8_MAX;
}

Syntax mysql_default(Syntax value, const std::string& type) {
  const std::string base = base_of(type.substr(0, type.find(" unsigned")));
  const bool is_number = base.ends_with("int") || text::is_one_of(base, {"decimal", "float", "double", "year", "bit"});
  const std::string written = value.value;
  if (base == "bit" && text::is_one_of(value.value, {"B'0'", "B'1'"})) value.value.erase(0, 1);
  // To these, a string of digits means something else than the number.
  const bool is_misread = (base == "bit" || base == "year") && written.starts_with('\'') && written.size() < 6;
  if (is_number && !is_misread && value.kind != Kind::column && is_decimal(letters_of(value.value)))
    return {Kind::number, plain_number(rounded(letters_of(value.value), scale_of(type)))};
  if (value.kind == Kind::number && (base.ends_with("char") || base.ends_with("text") || base.ends_with("binary")))
    return {Kind::string, '\'' + (written.find('.') == std::string::npos ? plain_number(written) : written) + '\''};
  if (base == "bit" && value.value == "''") return {Kind::number, "0"};
  // The label of an ENUM is found in any case.
  if (const std::size_t at = text::to_lower(type).find(text::to_lower(value.value));
      base == "enum" && value.kind == Kind::string && type.find(value.value) == std::string::npos &&
      at != std::string::npos)
    return {Kind::string, type.substr(at, value.value.size())};
  // BINARY pads its values.
  while (base == "binary" && value.value.ends_with("\\0'") && !value.value.ends_with("\\\\0'"))
    value.value.erase(value.value.size() - 3, 2);
  if (base == "time" && value.value == "0") return {Kind::string, "'00:00:00'"};
  if (value.kind == Kind::string) value.value = stored_literal(value.value, type, false);
  // MariaDB gives it the precision of its column.
  if (value.is(Kind::call, 2) && value.children[0].value == "current_timestamp" &&
      value.children[1].children.size() == 1 && type.ends_with('(' + value.children[1].children[0].value + ')'))
    value.children[1].children.clear();
  return value;
}

Syntax postgres_default(Syntax value, const std::string& type) {
  const std::string base = base_of(type);
  while (value.is(Kind::cast, 2)) {
    const Syntax& operand = value.children[0];
    const bool is_string = (operand.kind == Kind::string || operand.value == "NULL") && is_string_type(type) &&
                           text::is_one_of(value.type, {"text", "varchar", "char"});
    const bool is_number = operand.kind == Kind::number && numeric_rank(type) > 0 &&
                           value.type == base_of(value.type) && numeric_rank(value.type) >= numeric_rank(operand.type);
    if (value.type != base && value.type != type && !is_string && !is_number && operand.value != "NULL") break;
    value = Syntax(operand);
  }
  if (value.kind != Kind::string) return value;
  const std::string letters = letters_of(value.value);
  if (numeric_rank(type) > 0 && is_decimal(letters))
    return {Kind::number, numeric_rank(type) > numeric_rank("numeric") ? plain_number(letters) : letters};
  if (base == "boolean")
    return {Kind::constant, text::is_one_of(letters, {"t", "true", "y", "yes", "on", "1"}) ? "TRUE" : "FALSE"};
  value.value = stored_literal(value.value, type, true);
  return value;
}

}  // namespace

Syntax normal_default(const Server& server, Syntax value, const std::string& type) {
  if (server.is_mysql()) value = mysql_default(std::move(value), type);
  if (server.is_postgres()) value = postgres_default(std::move(value), type);
  return value.kind == Kind::constant && value.value == "NULL" ? Syntax() : value;
}

}  // namespace sqldistill::replay
