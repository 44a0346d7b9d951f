#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "tree/kind.h"

// The language of evolution queries, as docs/pick.md describes it.
namespace sqldistill::rewrite {

enum class Predicate : std::uint8_t {
  kind,
  node,
  literal,
  name,
  value,
  code,
  child,
  inside,
  refers,
  equal,
  negation,
  either,
  all
};

/// An index into the variables of a query. A text in quotes is a variable that starts bound.
using Variable = std::uint32_t;

struct Goal {
  Predicate predicate = Predicate::all;
  bool is_after = false;
  tree::Kind kind{};
  std::vector<Variable> operands{};
  std::vector<Goal> parts{};
};

struct Query {
  struct Binding {
    std::string name;  ///< Empty for a text in quotes.
    bool has_text = false;
    std::string text{};
  };

  Goal goal;
  std::vector<Binding> variables;

  /// Gives a variable its text beforehand. Throws `std::invalid_argument` if there is no such variable.
  void bind(std::string_view name, std::string text);
};

/// Throws `std::invalid_argument`, with the line and the column.
Query read_query(std::string_view text);

struct ShippedQuery {
  std::string_view name;
  std::string_view text;
};

std::vector<ShippedQuery> shipped_queries();

}  // namespace sqldistill::rewrite
