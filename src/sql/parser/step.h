#pragma once

#include <cstdint>

namespace sqldistill::sql {

/// A state of the grammar's state machine, numbered as in the generated parser.
using StepId = std::uint16_t;

enum class StepAction : std::uint8_t {
  take,    ///< Take a token from the set `first`. After an opening bracket, `other` follows the closing one.
  choose,  ///< Go on with one of `other` alternatives, listed from index `next` on.
  call,    ///< Run the rule that starts at `other`, then go on at `next`.
  test,    ///< Go on if predicate `other` holds.
  finish,  ///< Return from the rule.
};

/// Whether the rule can end from here without taking a token.
enum class Ending : std::uint8_t { never, if_tests_hold, freely };

struct Step {
  StepAction action;
  Ending ending;
  /// take: the node's kind implies the token. choose: the alternative that ends the rule soonest.
  std::uint8_t detail;
  std::uint16_t rule;
  std::uint16_t first;  ///< The set of tokens that can come next within the rule.
  StepId next;
  std::uint16_t other;
};

/// Values of `Step::detail` for `take`.
enum Implied : std::uint8_t { not_implied, implied_at_edge, implied_inside };

}  // namespace sqldistill::sql
