#pragma once

#include <string>
#include <string_view>

// One spelling for a constant, however it was written and however a server prints it.
namespace sqldistill::replay {

/// Whether it is digits with at most a sign and a point.
bool is_decimal(std::string_view text);
/// Without the zeros that do not change its value. Any other text stays.
std::string plain_number(std::string_view text);

/// Of a decimal: to so many digits after its point, with a half going away from zero.
std::string rounded(std::string decimal, std::size_t scale);

/// Of a string in single quotes that becomes a value of this type. PostgreSQL ignores the zone of a `timestamp`, and
/// MySQL does not.
std::string literal_of_type(std::string_view string, std::string_view type, bool ignores_zone = true);

/// A moment without a time zone means another one on each server. This reads a result of `literal_of_type` as in UTC.
void assume_utc(std::string& literal);

}  // namespace sqldistill::replay
