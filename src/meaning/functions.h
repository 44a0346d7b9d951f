#pragma once

#include <cstdint>
#include <string_view>

#include "sql/dialect.h"

namespace sqldistill::meaning {

/// functions.def describes the classes, with their members.
enum class FunctionClass : std::uint8_t {
  unknown,
  total,
  strict,
  scalar,
  naming,
  dated,
  coalescing,
  coalescing_two,
  choosing,
  changing,
  aggregate,
  set_aggregate,
  choosing_aggregate,
  ranking,
  numbering,
  table,
  reflective,
};

constexpr bool is_aggregate(FunctionClass function_class) {
  return function_class >= FunctionClass::aggregate && function_class <= FunctionClass::choosing_aggregate;
}

/// By its name in lower case. Of several entries that fit the dialect, the last counts.
FunctionClass classify_function(const sql::Dialect& dialect, std::string_view name);

/// Whether a known function can take so many arguments. Only the common ones are checked.
bool takes_arguments(std::string_view name, std::size_t count);

/// Whether it is known to give text or a time.
bool gives_no_number(std::string_view name);

}  // namespace sqldistill::meaning
