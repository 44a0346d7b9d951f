#pragma once

#include <initializer_list>
#include <string_view>

#include "sql/dialect_name.h"

namespace sqldistill::sql {

/// The dialect whose quotes and comments fit all these texts best; `generic` where nothing points to one.
DialectId guess_dialect(std::initializer_list<std::string_view> texts);

}  // namespace sqldistill::sql
