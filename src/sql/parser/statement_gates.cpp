#include <optional>

#include "sql/parser/gates.h"

namespace sqldistill::sql {

using enum TokenType;

namespace {

/// The first place outside brackets that fits, before the statement ends. The bound keeps the parser linear.
template <typename Fits>
std::optional<Place> find_in_statement(const Place& from, Fits fits) {
  constexpr int most_steps = 200;
  Position position = from.position;
  for (int step = 0; step < most_steps; ++step) {
    const Place place = from.at(position);
    if (fits(place)) return place;
    if (place.ends_statement() || place.type() == CLOSE) break;
    position = place.next().position;
  }
  return std::nullopt;
}

/// Whether a token of one of these types stands between the start of the statement and this place.
bool statement_had(const Place& place, std::initializer_list<TokenType> types) {
  const auto found = find_in_statement(place.statement(), [&](const Place& seen) { return seen.is_any(types); });
  return found && found->position < place.position;
}

bool is_about_privileges(const Place& statement) {
  return statement.spells({"GRANT", "REVOKE", "DENY", "AUDIT", "NOAUDIT"});
}

bool starts_transaction(const Place& place) {
  if (!place.token().is(Word::transaction_verb)) return false;
  const Place next = place.moved(1);
  if (next.spells({"TRANSACTION", "TRAN", "DISTRIBUTED"})) return true;
  if (place.type() != BEGIN) return !place.spells({"START", "SAVE", "PREPARE"}) && !next.is_any({OPEN, ASSIGN, DOT});
  if (place.has(Feature::semicolons_optional)) return false;
  return next.ends_statement() ||
         (next.spells({"WORK", "ISOLATION", "READ", "DEFERRED", "IMMEDIATE", "EXCLUSIVE", "NAME", "DEFERRABLE"}) &&
          !next.moved(1).is_any({OPEN, ASSIGN, DOT, EQUALS}));
}

/// DECLARE starts a block's declarations, and is not a statement of its own.
bool opens_section(const Place& place) {
  if (place.has(Feature::declare_sections)) return true;
  if (!place.has(Feature::maybe_declare_sections) || place.type(1) == VARIABLE) return false;
  if (place.is_embedded || place.type(1) == BEGIN) return true;
  const auto end = find_in_statement(place, [](const Place& seen) { return seen.type() == SEMICOLON; });
  if (!end) return false;
  const Place next = end->moved(1);
  if (next.type() == BEGIN) return !starts_transaction(next);
  return next.is_any({IDENT, CURSOR, TYPE, PROCEDURE, FUNCTION}) && !next.token().is(Word::command) &&
         !next.token().is(Word::statement_start) && next.type(1) != COLON;
}

/// After a routine's AS or IS come declarations, as in PL/SQL.
bool starts_declarations(const Place& place) {
  if (place.has(Feature::declare_sections)) return place.type() != STRING;
  if (!place.has(Feature::maybe_sqlplus)) return false;
  return place.type(-1) == IS ||
         (place.is_any({IDENT, CURSOR, TYPE}) && place.token(1).is_word() && !place.token().is(Word::statement_start));
}

bool starts_batch_body(const Place& place) {
  return place.has(Feature::batch_bodies) || (place.has(Feature::maybe_semicolons_optional) &&
                                              place.token().is(Word::statement_start) && place.type() != BEGIN);
}

/// A routine's body that has no AS before it.
bool starts_bare_body(const Place& place) {
  if (place.is_any({BEGIN, RETURN})) return true;
  return place.has(Feature::any_statement_as_body) &&
         (place.token().is(Word::statement_start) || place.is_any({CALL, CASE, LOOP, REPEAT, REPLACE, DO, SIGNAL}) ||
          place.type(1) == COLON) &&
         (place.type() != SET || place.type(1) == VARIABLE || !place.has(Feature::maybe_declare_sections));
}

bool sets_variable(const Place& place) {
  if (place.is_any({VARIABLE, OPEN, VARIABLE_, VAR})) return place.type(1) != EQUALS || place.type() == VARIABLE;
  if (place.has(Feature::settings_are_words) || place.type() == RAW_TEXT) return false;
  int length = place.is_any({GLOBAL, SESSION, LOCAL, PERSIST, PERSIST_ONLY}) && place.token(1).is_name() ? 2 : 1;
  while (place.type(length) == DOT) length += 2;
  if (!place.moved(length).is_any({EQUALS, ASSIGN})) return false;
  // SET search_path = a, b
  return place.type(length + 2) != COMMA || place.moved(length + 4).is_any({EQUALS, DOT, ASSIGN, IDENT});
}

bool starts_explained_statement(const Place& place) {
  return place.is_any({SELECT, INSERT, UPDATE, DELETE, MERGE, CREATE, ALTER, DROP, VALUES, OPEN_QUERY, EXECUTE, DECLARE,
                       REPLACE}) ||
         (place.type() == WITH && place.tokens.starts_query(place.position));
}

bool explains_statement(const Place& place) { return find_in_statement(place, starts_explained_statement).has_value(); }

bool executes_code(const Place& place) {
  return place.type() != AS && !(place.spells({"TASK", "ALERT", "NOTEBOOK", "DBT", "JOB"}) && place.token(1).is_name());
}

/// Not OPEN MASTER KEY, nor CLOSE ALL SYMMETRIC KEYS.
bool names_cursor(const Place& place) { return !place.moved(1).is_any({KEY, SYMMETRIC}); }

/// Service Broker's BEGIN DIALOG and END CONVERSATION.
bool is_about_conversation(const Place& place) {
  return place.has(Feature::semicolons_optional) && place.moved(1).spells({"DIALOG", "CONVERSATION"});
}

/// A recognised administrative statement for which no other rule is meant.
bool starts_command(const Place& place) {
  if (!place.token().is(Word::command)) return place.is_any({BEGIN, END}) && is_about_conversation(place);
  const Place next = place.moved(1);
  switch (place.type()) {
    case SET: return !sets_variable(next);
    case EXPLAIN:
    case DESCRIBE:
    case DESC: return !explains_statement(next);
    case EXEC:
    case EXECUTE: return !executes_code(next);
    case OPEN_:
    case CLOSE_: return !names_cursor(next);
    case UPDATE: return next.spells({"STATISTICS", "EXTENSIONS"});
    case START: return !starts_transaction(place);
    case GET: return !next.is_any({DIAGNOSTICS, CURRENT, STACKED});
    default: return !next.is_any({ASSIGN, DOT, EQUALS});
  }
}

/// Whether a word that can start a statement does so here, in a dialect that needs no semicolon before it.
bool starts_next_statement(const Place& place) {
  if (place.token().is_name() && place.type(1) == COLON) return true;
  if (!place.token().is(Word::statement_start) || place.moved(-1).is_any({WITH, FOR})) return false;
  const Place statement = place.statement();
  if (is_about_privileges(statement)) return statement_had(place, {TO, FROM});
  if (place.spells({"ENABLE", "DISABLE"})) return place.type(1) == TRIGGER && place.position > statement.position + 5;
  if (place.type() == SET && place.token(1).is_open()) return false;
  // ALTER DATABASE d SET ...
  return statement.type() != ALTER || place.position > statement.position + 3;
}

bool statement_may_end(const Place& place) {
  if (place.ends_statement()) return place.type() != SEMICOLON;
  // A tag may render the semicolon, or keep the two statements from ever meeting.
  if (place.tokens.follows_tag(place.position)) return place.token().is(Word::statement_start);
  if (place.has(Feature::semicolons_optional)) return starts_next_statement(place);
  return place.has(Feature::maybe_semicolons_optional) && (place.token().starts_line || place.is_any({END, ELSE})) &&
         starts_next_statement(place);
}

}  // namespace

bool passes_statement_gate(Gate gate, const Place& place) {
  switch (gate) {
    case Gate::bare_arguments:
      return place.has(Feature::semicolons_optional) ||
             (place.has(Feature::bare_arguments) && !place.moved(1).is_any({OPEN, OPERATOR}));
    case Gate::bare_body: return starts_bare_body(place);
    case Gate::batch_body: return starts_batch_body(place);
    case Gate::before_statement: return !starts_explained_statement(place);
    case Gate::body_in_quotes: return place.type(1) != OPERATOR;
    case Gate::colon_label: return place.type(1) == COLON && !place.has(Feature::semicolons_optional);
    case Gate::command: return starts_command(place);
    case Gate::declare_section: return starts_declarations(place);
    case Gate::end_label: return !place.has(Feature::semicolons_optional) && !place.token().is(Word::statement_start);
    case Gate::executes_code: return executes_code(place);
    case Gate::explains_statement: return explains_statement(place);
    case Gate::holds_query:
      return place.type() == SELECT &&
             (place.statement().spells({"CACHE", "WATCH", "ANALYZE"}) || place.moved(-1).spells({"SUMMARIZE"}));
    case Gate::keyword_assignment: return place.type() == LET;
    case Gate::starts_batch:
      return place.has(Feature::batch_bodies) && (place.position == 0 || place.type(-1) == CLIENT_COMMAND) &&
             (place.type(1) == DOT || text::starts_with_ignoring_case(place.text(), "sp_"));
    case Gate::lone_label:
      return place.type(1) == COLON && place.has(Feature::statement_branches) &&
             (place.has(Feature::semicolons_optional) || !place.moved(2).is_any({BEGIN, LOOP, WHILE, REPEAT, FOR}));
    case Gate::names_cursor: return names_cursor(place);
    case Gate::not_null_input: return place.type() != NULL_;
    case Gate::opens_block: return !starts_transaction(place) && !is_about_conversation(place);
    case Gate::opens_section: return opens_section(place);
    case Gate::privilege:
      if (is_about_privileges(place.statement())) return !statement_had(place, {TO, FROM});
      return place.moved(-1).is_any({FOR, COMMA, OPEN}) || place.moved(-1).spells({"GRANT", "REVOKE"}) ||
             (place.type(-1) == ON && place.type(1) == TO);
    case Gate::return_type: return place.has(Feature::return_type) && !statement_had(place, {RETURNS});
    // In a T-SQL procedure, a query after RETURN is the next statement.
    case Gate::returns_query:
      return place.is_any({SELECT, WITH}) &&
             (!place.has(Feature::semicolons_optional) || place.type(-2) == AS || place.type(-2) == TABLE);
    case Gate::routine_option:
      return !place.is_any({AS, IS, BEGIN, DECLARE, RETURN, WHEN, CREATE, ALTER}) && !place.ends_statement();
    case Gate::sets_variable: return sets_variable(place);
    case Gate::statement_end: return statement_may_end(place);
    case Gate::transaction: return starts_transaction(place);
    case Gate::trigger_body:
      return place.is_any({BEGIN, DECLARE, EXECUTE, CALL, LABEL}) || statement_had(place, {EACH});
    default: return false;
  }
}

}  // namespace sqldistill::sql
