// After a syntax error, sets aside the smallest part from whose end the parser can go on.

#include "sql/parser/error_message.h"
#include "sql/parser/parser_state.h"

namespace sqldistill::sql {

using enum TokenType;

namespace {

/// How many tokens must parse after a damaged part, so that the parser does not resume in the middle of the damage.
constexpr unsigned confirming_tokens = 3;

/// Each rule around each error may search to the end of the statement. Past this much, errors cost whole statements.
constexpr std::size_t search_allowance = 500'000;
constexpr std::size_t search_passes = 4;

}  // namespace

bool ParserState::can_recover_at(Rule rule) {
  switch (rule) {
    case Rule::operand:
    case Rule::expression:
    case Rule::argument:
    case Rule::list_item:
    case Rule::select_item:
    case Rule::order_item:
    case Rule::table:
    case Rule::join:
    case Rule::select_clause:
    case Rule::query_clause:
    case Rule::cte:
    case Rule::query:
    case Rule::assignment:
    case Rule::table_element:
    case Rule::alteration:
    case Rule::routine_parameter:
    case Rule::declaration:
    case Rule::block_statement:
    case Rule::top_statement: return true;
    default: return false;
  }
}

bool ParserState::recover(const Frame& frame) {
  const std::optional<Position> resumption = find_resumption(frame);
  if (!resumption || !failure_) return false;
  const Position error = failure_->position;
  job_.reducer.set_aside(frame.first, *resumption, frame.parts_begin, error,
                         error_message(job_.tokens, error, failure_->step, failure_->rule));
  taken_end_ = position_ = *resumption;
  failure_.reset();
  return true;
}

bool ParserState::can_resume_at(const Frame& frame, Position position, bool ends_part) {
  if (position <= frame.first || position < position_ || (!ends_part && !is_boundary(position))) return false;
  // What ends the part needs no confirming: a later error is another one.
  const unsigned wanted = ends_part ? 1 : confirming_tokens;
  return lookahead_.reach(frame.return_step, frames_.size() - 1, position, wanted) == wanted;
}

std::optional<Position> ParserState::find_resumption(const Frame& frame) {
  const bool is_last_resort = frame.rule == Rule::top_statement || frame.rule == Rule::script_item;
  const bool is_statement = is_last_resort || frame.rule == Rule::block_statement;
  if (!is_last_resort && searched_ > search_allowance + search_passes * job_.tokens.end()) return std::nullopt;
  int open_cases = 0;
  for (Position position = frame.first;; position = job_.tokens.after(position), ++searched_) {
    const Place here = place(position);
    const bool ends_part = here.ends_statement() || (!is_statement && here.is_any({CLOSE, CLOSE_BRACKET, CLOSE_BRACE}));
    if ((ends_part || open_cases == 0) && can_resume_at(frame, position, ends_part)) return position;
    if (position >= job_.tokens.end()) return is_last_resort ? std::optional(position) : std::nullopt;
    if (ends_part && position >= position_ && !is_last_resort) return std::nullopt;
    if (!is_statement && here.type() == CASE) ++open_cases;
    if (open_cases > 0 && here.type() == END) --open_cases;
  }
}

/// Whether a new part of a statement can start at this token. Any name would fit too many places by chance.
bool ParserState::is_boundary(Position position) const {
  const Place here = place(position);
  if (here.token().is(Word::statement_start)) return here.token().starts_line || here.is_any({END, ELSE, SELECT, SET});
  return here.is_any({COMMA, FROM, WHERE, GROUP, HAVING, QUALIFY, ORDER, LIMIT, UNION, INTERSECT, EXCEPT, AND,      OR,
                      ON,    JOIN, LEFT,  RIGHT, FULL,   INNER,   CROSS, AS,    WHEN,  THEN,      LOOP,   RETURNING});
}

}  // namespace sqldistill::sql
