// A test of one integer against constants can change its answer only at those constants. So trying each constant, its
// two neighbours and NULL decides whether some tests imply another.

#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include "prove/rules/blocks.h"
#include "prove/rules/values.h"

namespace sqldistill::prove {
namespace {

constexpr std::size_t most_tests = 16;
constexpr std::size_t most_samples = 200;

/// NULL is the empty one.
using Sample = std::optional<std::int64_t>;

// NOLINTBEGIN(misc-no-recursion): bounded by the height of terms.
/// Whether it is made of comparisons between `subject` and constants. The first reference found becomes the subject.
bool is_integer_test(Context& context, Term test, Term& subject, std::set<Sample>& samples) {
  if (test->op == Op::and_ || test->op == Op::or_) context.pool.spend(test->children.size());
  if (test->op == Op::and_ || test->op == Op::or_ || test->op == Op::not_)
    return std::ranges::all_of(test->children,
                               [&](Term part) { return is_integer_test(context, part, subject, samples); });
  if (test->op != Op::is_null && (test->op < Op::equal || test->op > Op::less_equal)) return false;
  return std::ranges::all_of(test->children, [&](Term side) {
    constexpr std::size_t most_digits = 18;
    if (side->op == Op::integer && side->text.size() <= most_digits) {
      samples.insert({value_of(side) - 1, value_of(side), value_of(side) + 1});
      return true;
    }
    if (subject == nullptr && side->is_ref() && side->value_family == Family::integer &&
        !side->has(flag::reads_fallible))
      subject = side;
    return side == subject;
  });
}

/// In three-valued logic, from false as -1 to true as 1, so that AND is the least operand.
int answer(Context& context, Term test, Sample sample) {
  context.pool.spend();
  const auto operand = [&](std::size_t at) { return test->child(at)->is_ref() ? sample : value_of(test->child(at)); };
  if (test->op == Op::not_) return -answer(context, test->child(), sample);
  if (test->op == Op::is_null) return operand(0) ? -1 : 1;
  if (test->op == Op::and_ || test->op == Op::or_) {
    const int sign = test->op == Op::and_ ? 1 : -1;
    int least = 1;
    for (const Term part : test->children) least = std::min(least, sign * answer(context, part, sample));
    return sign * least;
  }
  if (!operand(0) || !operand(1)) return 0;
  return holds(test->op, *operand(0), *operand(1)) ? 1 : -1;
}
// NOLINTEND(misc-no-recursion)

struct Tests {
  Terms conditions{};
  std::set<Sample> samples{std::nullopt, 0};
};

/// Whether some value passes all the tests but `failed`, and fails that one.
bool can_pass(Context& context, const Tests& tests, Term failed) {
  return std::ranges::any_of(tests.samples, [&](Sample sample) {
    return std::ranges::all_of(tests.conditions,
                               [&](Term test) { return (answer(context, test, sample) == 1) != (test == failed); });
  });
}

}  // namespace

void drop_implied_tests(Context& context, Block& block) {
  if (block.conditions.size() < 2) return;
  std::map<std::uint32_t, Tests> by_subject;
  std::optional<std::vector<Terms>> equal_sets;
  for (const Term condition : block.conditions) {
    Term subject = nullptr;
    std::set<Sample> samples;
    if (!is_integer_test(context, condition, subject, samples) || subject == nullptr) continue;
    if (!equal_sets) equal_sets = equal_references(context, block);
    for (const Terms& equal : *equal_sets) {
      if (std::ranges::count(equal, subject) > 0) subject = equal[0];
    }
    Tests& tests = by_subject[subject->id];
    if (std::ranges::count(tests.conditions, condition) == 0) tests.conditions.push_back(condition);
    tests.samples.merge(samples);
  }
  for (auto& [id, tests] : by_subject) {
    if (tests.conditions.size() < 2 || tests.conditions.size() > most_tests || tests.samples.size() > most_samples)
      continue;
    if (!can_pass(context, tests, nullptr)) {
      context.fired(Rule::integer_range);
      return block.conditions.push_back(context.boolean(false));
    }
    // The larger of two tests that imply each other goes.
    std::ranges::stable_sort(tests.conditions, std::greater(),
                             [](Term test) { return std::pair(test->height, test->shape); });
    for (const Term test : Terms(tests.conditions)) {
      if (can_pass(context, tests, test)) continue;
      context.fired(Rule::integer_range);
      std::erase(tests.conditions, test);
      std::erase(block.conditions, test);
    }
  }
}

}  // namespace sqldistill::prove
