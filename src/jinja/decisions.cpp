#include "jinja/decisions.h"

#include <algorithm>

namespace sqldistill::jinja {

// NOLINTBEGIN(misc-no-recursion): `Unknown::height` is bounded.
std::optional<bool> Decisions::find(const Unknown& condition) const {
  using enum Unknown::Logic;
  if (condition.logic == not_) {
    const std::optional<bool> operand = find(*condition.left);
    return operand ? std::optional(!*operand) : std::nullopt;
  }
  if (condition.logic == and_ || condition.logic == or_) {
    const bool settling = condition.logic == or_;
    const std::optional<bool> left = find(*condition.left);
    const std::optional<bool> right = find(*condition.right);
    if (left == settling || right == settling) return settling;
    return left ? right : std::nullopt;
  }
  for (const Decision& decision : trail_) {
    if (decision.key == condition.key) return decision.holds;
    if (condition.logic == equals && decision.holds && decision.subject == condition.left->key) return false;
  }
  return std::nullopt;
}

bool Decisions::decide(const Unknown& condition) {
  using enum Unknown::Logic;
  if (const std::optional<bool> known = find(condition)) return *known;
  if (condition.logic == not_) return !decide(*condition.left);
  if (condition.logic == and_) return decide(*condition.left) && decide(*condition.right);
  if (condition.logic == or_) return decide(*condition.left) || decide(*condition.right);
  constexpr std::size_t longest_trail = 200;
  if (trail_.size() == longest_trail) throw OverLimit("it has too many branches on unknown values");
  trail_.push_back({condition.key, condition.logic == equals ? std::optional(condition.left->key) : std::nullopt,
                    std::string(condition.origin)});
  return true;
}
// NOLINTEND(misc-no-recursion)

bool Decisions::advance() {
  while (!trail_.empty() && !trail_.back().holds) trail_.pop_back();
  if (trail_.empty()) return false;
  trail_.back().holds = false;
  return true;
}

bool Decisions::has_origin(std::string_view start) const {
  return std::ranges::any_of(trail_, [&](const Decision& decision) { return decision.origin.starts_with(start); });
}

Digest Decisions::digest() const {
  Digest all;
  for (const Decision& decision : trail_) all.add(decision.key).add(decision.holds ? "true" : "false");
  return all;
}

std::string Decisions::describe() const {
  constexpr std::size_t most_named = 4;
  std::string text;
  for (std::size_t at = 0; at < trail_.size() && at < most_named; ++at)
    text.append(at == 0 ? "" : " and ").append(trail_[at].origin).append(trail_[at].holds ? " is true" : " is false");
  return trail_.size() > most_named ? text + " and so on" : text;
}

}  // namespace sqldistill::jinja
