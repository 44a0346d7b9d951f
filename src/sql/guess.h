#pragma once

#include <initializer_list>
#include <optional>
#include <string_view>

#include "sql/dialect_name.h"

namespace sqldistill::sql {

/// The dialect whose quotes and comments fit all these texts best; `generic` where nothing points to one.
DialectId guess_dialect(std::initializer_list<std::string_view> texts);

inline DialectId named_or_guessed(std::optional<DialectId> named, std::initializer_list<std::string_view> texts) {
  return named ? *named : guess_dialect(texts);
}

}  // namespace sqldistill::sql
