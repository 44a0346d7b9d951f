#include "sql/parser/parser_state.h"

#include "sql/limits.h"

namespace sqldistill::sql {

using enum TokenType;

namespace {

/// One level of nesting takes up to this many rules.
constexpr std::size_t rules_per_level = 16;

bool starts_statement(Rule rule) {
  return rule == Rule::statement || rule == Rule::block_statement || rule == Rule::top_statement;
}

}  // namespace

ParserState::ParserState(const ParseJob& job, Predicates& predicates)
    : job_(job), lookahead_(job.tokens, frames_, predicates, job.dialect.id()) {
  frames_.reserve(64);
}

bool ParserState::enter(Rule rule) {
  const bool is_start = frames_.empty();
  frames_.push_back({.rule = rule,
                     .return_step = is_start ? StepId{0} : tables::steps[step_].next,
                     .first = position_,
                     .statement_start = is_start ? position_ : statement_start_for(rule),
                     .parts_begin = job_.reducer.part_count()});
  if (is_start) pass_over_tags(tables::rule_starts[static_cast<unsigned>(rule)]);
  if (frames_.size() > rules_per_level * nesting_limit) throw_too_deep(job_.tokens[position_].span.begin);
  return !RuleMemo::covers(rule) || job_.memo == nullptr || failure_ || !repeat_or_watch();
}

/// A terminator belongs to the statement before it: its gate must answer as it did when that statement ended.
Position ParserState::statement_start_for(Rule rule) const {
  if (rule == Rule::terminator) return last_statement_start_;
  return starts_statement(rule) || rule == Rule::script_item ? position_ : frames_.back().statement_start;
}

void ParserState::leave() {
  const Frame frame = frames_.back();
  if (starts_statement(frame.rule)) last_statement_start_ = frame.first;
  // An error between statements costs the one before it, so that a script always reaches its end.
  if (frame.rule == Rule::script_item && failure_ && recover(frame)) pass_over_tags(frame.return_step);
  const bool can_recover = can_recover_at(frame.rule) && (!failure_ || frames_.size() <= failure_->depth);
  // Noticing here that the next token fits nowhere keeps the damage to this rule.
  if (can_recover && !failure_ && !lookahead_.fits_after_rule(position_)) {
    fail(std::nullopt);
  }
  if (!failure_) reduce(frame);
  const bool has_recovered = can_recover && failure_ && recover(frame);
  if (!watches_.empty() && watches_.back().depth == frames_.size()) end_watch();
  frames_.pop_back();
  if (failure_) failure_->depth = std::min(failure_->depth, frames_.size());
  if (has_recovered) pass_over_tags(frame.return_step);
}

void ParserState::reduce(const Frame& frame) {
  const Reduction reduction{.rule = frame.rule,
                            .outer = frames_.size() > 1 ? frames_[frames_.size() - 2].rule : frame.rule,
                            .first = frame.first,
                            .end = std::max(frame.first, taken_end_),
                            .next = position_,
                            .statement_start = last_statement_start_,
                            .parts_begin = frame.parts_begin};
  if (!job_.reducer.reduce(reduction)) fail(std::nullopt);
}

unsigned ParserState::predict(unsigned decision) {
  const StepId id = tables::decisions[decision];
  const Step& step = tables::steps[id];
  if (failure_) return step.detail + 1U;
  unsigned alternative = lookahead_.choose(id, position_);
  if (reads_statement_here(step)) {
    const bool fits = alternative != Lookahead::no_alternative &&
                      lookahead_.reach(tables::alternatives[step.next + alternative], frames_.size(), position_, 1) > 0;
    if (!fits) alternative = 0;
  }
  if (alternative == Lookahead::no_alternative) {
    fail(id);
    alternative = step.detail;
  }
  return alternative + 1;
}

/// In a list of statements, what fits nothing is taken for a broken statement, not for the end of the list.
bool ParserState::reads_statement_here(const Step& decision) const {
  const auto rule = static_cast<Rule>(decision.rule);
  if (rule != Rule::whole_script && rule != Rule::script_item && rule != Rule::statements) return false;
  const Place here = place(position_);
  if (rule == Rule::statements) {
    return !here.ends_statement() && !here.is_any({END, ELSE, ELSIF, ELSEIF, WHEN, EXCEPTION, UNTIL});
  }
  return position_ < job_.tokens.end() && (rule == Rule::whole_script || position_ == frames_.back().first);
}

TokenType ParserState::next_type() const {
  const Token& token = job_.tokens[position_];
  switch (reading_of(token, tables::token_sets[tables::steps[step_].first])) {
    case Reading::fallback: return token.fallback;
    case Reading::any_token: return ANY_TOKEN;
    default: return token.type;
  }
}

void ParserState::take() {
  if (failure_) return;
  const Step& step = tables::steps[step_];
  const TokenType type = next_type();
  if (!tables::token_sets[step.first].has(type)) return fail(step_);
  if (type == END_OF_INPUT) return;
  job_.reducer.shift(position_, type, static_cast<Implied>(step.detail));
  taken_end_ = ++position_;
  pass_over_tags(step.next);
}

/// A template tag may stand for a name, but also for a clause or for nothing. Then it joins the tree where it stands.
void ParserState::pass_over_tags(StepId step) {
  while (job_.tokens.type(position_) == TEMPLATE && !lookahead_.uses_tag(step, position_)) ++position_;
}

bool ParserState::require(bool holds) {
  if (!holds) fail(step_);
  return true;
}

void ParserState::fail(std::optional<StepId> step) {
  if (failure_) return;
  // Where a whole part is missing, the message names that, and not what its first alternative starts with.
  for (auto frame = frames_.rbegin(); step && frame != frames_.rend() && frame->first == position_; ++frame) {
    if (can_recover_at(frame->rule)) step = tables::rule_starts[static_cast<unsigned>(frame->rule)];
  }
  ++failures_;
  failure_ = Failure{position_, step, frames_.back().rule, frames_.size()};
}

}  // namespace sqldistill::sql
