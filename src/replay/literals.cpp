#include "replay/literals.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <sstream>

#include "replay/server.h"
#include "text/ascii.h"
#include "text/number.h"

namespace sqldistill::replay {
namespace {

struct Unit {
  std::string_view start;
  std::size_t field;  ///< Months, days or seconds.
  std::int64_t size;
};

constexpr std::array<Unit, 7> units{
    {{"year", 0, 12}, {"mon", 0, 1}, {"week", 1, 7}, {"day", 1, 1}, {"hour", 2, 3600}, {"min", 2, 60}, {"sec", 2, 1}}};

std::optional<std::int64_t> seconds_in(std::string clock) {
  if (clock.size() == 5) clock += ":00";
  if (clock.size() != 8 || clock[2] != ':' || clock[5] != ':') return std::nullopt;
  std::int64_t seconds = 0;
  for (const std::size_t at : {0U, 3U, 6U}) {
    const std::optional<std::uint8_t> part = text::parse_number<std::uint8_t>(clock.substr(at, 2));
    if (!part) return std::nullopt;
    seconds = seconds * 60 + *part;
  }
  return seconds;
}

/// Of whole numbers of the usual units, and of a time of day.
std::string plain_interval(const std::string& letters) {
  std::array<std::int64_t, 3> fields{};
  std::istringstream words(text::to_lower(letters));
  for (std::string amount, name; words >> amount;) {
    if (const std::optional<std::int64_t> seconds = seconds_in(amount)) {
      fields[2] += *seconds;
      continue;
    }
    const std::optional<std::int32_t> count = text::parse_number<std::int32_t>(amount);
    if (!count || !(words >> name)) return letters;
    const auto* unit = std::ranges::find_if(units, [&](const Unit& one) { return name.starts_with(one.start); });
    if (unit == units.end()) return letters;
    fields.at(unit->field) += *count * unit->size;
  }
  return std::to_string(fields[0]) + " months " + std::to_string(fields[1]) + " days " + std::to_string(fields[2]) +
         " seconds";
}

std::string without_blanks_outside_quotes(std::string_view letters) {
  std::string kept;
  bool is_quoted = false;
  for (std::size_t at = 0; at < letters.size(); ++at) {
    if (is_quoted || !text::is_space(letters[at])) kept += letters[at];
    if (letters[at] == '"') is_quoted = !is_quoted;
    if (letters[at] == '\\' && at + 1 < letters.size()) kept += letters[++at];
  }
  return kept;
}

/// Of JSON without blanks. Only the members of the outermost object are sorted.
std::string with_sorted_keys(const std::string& json) {
  if (!json.starts_with("{\"") || !json.ends_with('}')) return json;
  std::vector<std::string> members(1);
  int depth = 0;
  bool is_quoted = false;
  for (std::size_t at = 1; at + 1 < json.size(); ++at) {
    const char letter = json[at];
    if (letter == '\\') return json;
    is_quoted = is_quoted != (letter == '"');
    if (!is_quoted) depth += letter == '{' || letter == '[' ? 1 : letter == '}' || letter == ']' ? -1 : 0;
    letter == ',' && depth == 0 && !is_quoted ? void(members.emplace_back()) : members.back().push_back(letter);
  }
  std::ranges::stable_sort(members, {},
                           [](const std::string& member) { return member.substr(0, member.find('"', 1)); });
  std::string sorted;
  for (const std::string& member : members) sorted += (sorted.empty() ? '{' : ',') + member;
  return sorted + '}';
}

std::string plain_moment(std::string letters, bool has_day) {
  constexpr std::size_t day_size = 10;
  constexpr std::size_t minute_size = 5;
  if (letters.empty() || !text::is_digit(letters[0])) return text::to_lower(letters);
  if (has_day && letters.size() == day_size) letters += " 00:00:00";
  if (letters.size() == (has_day ? day_size + 1 : 0) + minute_size) letters += ":00";
  if (has_day && letters.size() > day_size && letters[day_size] == 'T') letters[day_size] = ' ';
  if (letters.find('.') != std::string::npos && letters.find_first_of("+Z") == std::string::npos) {
    letters.erase(letters.find_last_not_of('0') + 1);
    if (letters.ends_with('.')) letters.pop_back();
  }
  return letters;
}

constexpr std::string_view local_mark = " in local time";

/// Takes the time zone off the end of a moment, and gives its offset in minutes.
std::optional<int> take_zone(std::string& letters) {
  constexpr std::size_t day_size = 10;
  const std::size_t start = letters.find_first_of("+-ZU", day_size);
  if (start == std::string::npos || !text::is_digit(letters[0])) return std::nullopt;
  std::string zone = letters.substr(start);
  std::erase(zone, ':');
  if (zone == "Z" || zone == "UTC") zone = "+00";
  if (zone.size() == 3) zone += "00";
  const std::optional<std::uint16_t> digits = text::parse_number<std::uint16_t>(zone.substr(1));
  if (zone.size() != 5 || !digits) return std::nullopt;
  letters = std::string(text::trim(letters.substr(0, start)));
  return (zone[0] == '-' ? -1 : 1) * (*digits / 100 * 60 + *digits % 100);
}

std::string padded(long number, std::size_t width = 2) {
  const std::string digits = std::to_string(number);
  return std::string(width - std::min(width, digits.size()), '0') + digits;
}

/// In UTC if it names its zone.
std::string plain_instant(const std::string& written) {
  namespace time = std::chrono;
  std::string letters = written;
  const std::optional<int> offset = take_zone(letters);
  letters = plain_moment(letters, true);
  constexpr std::string_view shape = "0000-00-00 00:00:00";
  const auto fits = [](char wanted, char given) { return wanted == '0' ? text::is_digit(given) : wanted == given; };
  if (letters.size() < shape.size() || !std::equal(shape.begin(), shape.end(), letters.begin(), fits) ||
      letters.find_first_not_of(".0123456789", shape.size()) != std::string::npos)
    return written;
  if (!offset) return letters.append(local_mark);
  const auto field = [&](std::size_t at, std::size_t size = 2) { return std::stoi(letters.substr(at, size)); };
  const time::sys_days start = time::year(field(0, 4)) / field(5) / field(8);
  const auto instant = start + time::minutes(field(11) * 60 + field(14) - *offset);
  const time::year_month_day day = time::floor<time::days>(instant);
  const long minutes = (instant - time::floor<time::days>(instant)).count();
  return padded(static_cast<int>(day.year()), 4) + '-' + padded(static_cast<unsigned>(day.month())) + '-' +
         padded(static_cast<unsigned>(day.day())) + ' ' + padded(minutes / 60) + ':' + padded(minutes % 60) +
         letters.substr(shape.rfind(':')) + "+00";
}

std::string in_hexadecimal(std::string_view bytes) {
  constexpr std::string_view digits = "0123456789abcdef";
  std::string spelled = "\\x";
  for (const unsigned char byte : bytes) spelled.append(1, digits[byte / 16U]).append(1, digits[byte % 16U]);
  return spelled;
}

}  // namespace

void assume_utc(std::string& literal) {
  const std::string ending = std::string(local_mark) + '\'';
  if (literal.ends_with(ending)) literal.replace(literal.size() - ending.size(), local_mark.size(), "+00");
}

bool is_decimal(std::string_view text) {
  if (text.starts_with('-')) text.remove_prefix(1);
  return text.find_first_not_of("0123456789.") == std::string_view::npos && std::ranges::any_of(text, text::is_digit) &&
         std::ranges::count(text, '.') <= 1;
}

std::string plain_number(std::string_view text) {
  if (!is_decimal(text)) return std::string(text);
  const bool is_negative = text.starts_with('-');
  std::string digits(text.substr(is_negative ? 1 : 0));
  if (digits.find('.') != std::string::npos) digits.erase(digits.find_last_not_of('0') + 1);
  if (digits.ends_with('.')) digits.pop_back();
  digits.erase(0, digits.find_first_not_of('0'));
  if (digits.empty()) return "0";
  return std::string(is_negative ? "-" : "") + (digits[0] == '.' ? "0" : "") + digits;
}

std::string rounded(std::string decimal, std::size_t scale) {
  const std::size_t point = decimal.find('.');
  if (point == std::string::npos || point + scale + 1 >= decimal.size()) return decimal;
  bool carries = decimal[point + scale + 1] >= '5';
  decimal.resize(point + scale + 1);
  const std::size_t first = decimal[0] == '-' ? 1 : 0;
  for (std::size_t at = decimal.size(); carries && at-- > first;) {
    if (decimal[at] == '.') continue;
    carries = decimal[at] == '9';
    decimal[at] = carries ? '0' : static_cast<char>(decimal[at] + 1);
  }
  return carries || point == first ? decimal.insert(first, carries ? "1" : "0") : decimal;
}

std::string literal_of_type(std::string_view string, std::string_view type, bool ignores_zone) {
  if (!string.starts_with('\'') || string.size() < 2) return std::string(string);
  std::string letters(string.substr(1, string.size() - 2));
  const std::string base = base_of(type);
  if (base == "interval") letters = plain_interval(letters);
  if (base == "jsonb") letters = with_sorted_keys(without_blanks_outside_quotes(letters));
  if (base == "uuid") letters = text::to_lower(letters);
  if (base == "bytea" && letters.find_first_of("\\'") == std::string::npos) letters = in_hexadecimal(letters);
  if (base == "timestamptz") letters = plain_instant(letters);
  if (base == "timestamp" && ignores_zone) take_zone(letters);
  if (text::is_one_of(base, {"timestamp", "datetime", "time"})) letters = plain_moment(letters, base != "time");
  return '\'' + letters + '\'';
}

}  // namespace sqldistill::replay
