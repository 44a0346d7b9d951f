#pragma once

#include <charconv>
#include <optional>
#include <string_view>

namespace sqldistill::text {

/// Nothing unless all of the text is one number in the range of the type. A whole number may be given a radix.
template <typename Number, typename... Radix>
std::optional<Number> parse_number(std::string_view digits, Radix... radix) {
  Number number{};
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number, radix...);
  if (error != std::errc() || end != digits.data() + digits.size()) return std::nullopt;
  return number;
}

}  // namespace sqldistill::text
