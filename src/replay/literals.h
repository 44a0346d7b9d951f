#pragma once

#include <string>
#include <string_view>

// One spelling for a constant, however it was written and however a server prints it.
namespace sqldistill::replay {

/// Whether it is digits with at most a sign and a point.
bool is_decimal(std::string_view text);
/// Without the zeros that do not change its value. Any other text stays.
std::string plain_number(std::string_view text);

/// Of a string in single quotes that becomes a value of this type.
std::string literal_of_type(std::string_view string, std::string_view type);

}  // namespace sqldistill::replay
