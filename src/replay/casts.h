#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "replay/syntax.h"

// The casts that PostgreSQL adds to an expression, and prints.
namespace sqldistill::replay {

/// A cast in normal form. The type is as `Server::type_name` gives it.
Syntax cast_of(Syntax operand, const std::string& type);

/// Where operands meet.
enum class Meeting : std::uint8_t {
  comparison,
  arithmetic,
  choice,  ///< Any of them can be the result, as in COALESCE.
  call,
};

/// Brings the casts that the server would add by itself to one form. Gives the type that the operands have in common,
/// if known.
std::string settle_implicit_casts(const std::vector<Syntax*>& operands, Meeting meeting);

/// From `smallint` as 1 to `double precision` as 6; 0 for a type that is no number.
int numeric_rank(const std::string& type);
bool is_string_type(const std::string& type);

}  // namespace sqldistill::replay
