// Text that a client reads and the engine never sees as SQL: commands, delimiters and data.

#include <algorithm>

#include "sql/lex/scanner.h"
#include "text/ascii.h"

namespace sqldistill::sql {

using enum TokenType;
using text::is_one_of;

namespace {

std::string_view first_word(std::string_view line) { return text::leading_word(text::trim(line)); }

bool is_blank_or_comment(std::string_view line) {
  line = text::trim(line);
  return line.empty() || line.starts_with("--") || line.starts_with("/*");
}

}  // namespace

bool Scanner::scan_client_text() {
  if (new_line_ && scan_conflict_marker()) return true;
  if (options_.is_embedded) return false;
  if (at_delimiter(at_)) {
    emit(DELIMITER, at_ + delimiter_.size());
    end_statement();
    return true;
  }
  return (new_line_ && scan_line_command()) || (at_statement_start() && scan_raw_setting());
}

bool Scanner::scan_line_command() {
  const char first = source_[at_];
  if (is_batch_separator()) {
    in_plsql_block_ = false;
    std::size_t end = first == '/' ? at_ + 1 : at_ + 2;
    const std::size_t count = source_.find_first_not_of(" \t", end);
    if (text::is_digit(peek(count))) end = word_end(count);
    emit_command(end);
    return true;
  }

  const std::string_view word = up_to(word_end(at_ + 1));
  const bool is_sqlcmd = has(Feature::go_batches) &&
                         (is_one_of(word, {":setvar", ":r", ":connect", ":on", ":out", ":error", ":reset", ":exit"}) &&
                          text::is_space(peek(at_ + word.size())));
  if (is_sqlcmd) {
    emit_command(line_end(at_));
    return true;
  }
  if (!at_statement_start()) return false;

  if (has(Feature::delimiter_command) && is_one_of(word, {"delimiter"}) && text::is_space(peek(at_ + word.size()))) {
    const std::string_view argument = text::trim(up_to(line_end(at_)).substr(word.size()));
    delimiter_ = argument.substr(0, argument.find_first_of(" \t"));
    const std::size_t end = argument.empty() ? at_ + word.size() : delimiter_.end() - source_.begin();
    if (delimiter_ == ";") delimiter_ = {};
    emit_command(end);
    return true;
  }
  const bool is_command = (has(Feature::dot_commands) && first == '.' && text::is_letter(ahead(1))) ||
                          (first == '!' && (has(Feature::bang_commands) || ahead(1) == '!')) ||
                          (has(Feature::delimiter_command) && is_one_of(word, {"source"}) && ahead(word.size()) == ' ');
  if (is_command) {
    emit_command(line_end(at_));
    return true;
  }
  return !in_plsql_block_ && scan_sqlplus_command(word);
}

/// GO or / on a line of its own.
bool Scanner::is_batch_separator() const {
  if (source_[at_] == '/') {
    if (ahead(1) == '*' || ahead(1) == '/') return false;
    const bool expected = has(Feature::sqlplus) || (has(Feature::maybe_sqlplus) && at_statement_start());
    const std::string_view tail = text::trim(up_to(line_end(at_)).substr(1));
    return expected && (tail.empty() || (at_statement_start() && is_blank_or_comment(tail)));
  }
  if (!has(Feature::go_batches) || !text::starts_with_ignoring_case(rest(), "go") || word_end(at_) != at_ + 2) {
    return false;
  }
  const std::string_view tail = up_to(line_end(at_)).substr(2);
  return is_blank_or_comment(tail.substr(std::min(tail.find_first_not_of(" \t0123456789;"), tail.size())));
}

bool Scanner::scan_sqlplus_command(std::string_view word) {
  const bool is_native = has(Feature::sqlplus);
  if (!is_native && !(has(Feature::maybe_sqlplus) &&
                      (word.starts_with('@') || is_one_of(word, {"prompt", "spool", "whenever", "rem", "remark"})))) {
    return false;
  }
  if (is_one_of(word, {"rem", "remark"})) {
    keep_comment(line_end(at_), !is_native);
    return true;
  }
  const bool executes = is_one_of(word, {"exec", "execute"});
  const bool is_command =
      word.starts_with('@') || (word == "$" && is_native) || word_info(find_word(word)).is(Word::sqlplus_command);
  if (!executes && !is_command) return false;

  const std::size_t end = continued_line_end();
  const std::string_view argument = first_word(up_to(end).substr(word.size()));
  if (executes && !is_one_of(argument, {"immediate"})) {
    implied_semicolon_ = end;
    return false;
  }
  if (!is_command ||
      (is_one_of(word, {"set"}) && is_one_of(argument, {"transaction", "role", "constraint", "constraints"}))) {
    return false;
  }
  emit_command(end);
  return true;
}

/// A dash at the end of a line continues a SQL*Plus command, also past empty lines.
std::size_t Scanner::continued_line_end() {
  if (at_ < continued_end_) return continued_end_;
  std::size_t end = line_end(at_);
  while (end < source_.size() && text::trim(up_to(end)).ends_with(" -")) {
    while (text::is_space(peek(end))) ++end;
    end = line_end(end);
  }
  return continued_end_ = end;
}

void Scanner::emit_command(std::size_t end) {
  const std::string_view command = up_to(end);
  emit(CLIENT_COMMAND, end);
  const bool copies_in =
      text::starts_with_ignoring_case(command, "\\copy") && text::to_lower(command).find("stdin") != npos;
  rows_follow_ = rows_follow_ || copies_in;
  if (command.starts_with("\\set ")) psql_variables_.insert(first_word(command.substr(4)));
  statement_start_ = lexed_.tokens.size();
}

/// psql pastes the text of a variable that the script has set, so it need not be one value.
bool Scanner::scan_psql_variable() {
  if (psql_variables_.empty() || !psql_variables_.contains(up_to(word_end(at_ + 1)).substr(1))) return false;
  emit(TEMPLATE, word_end(at_ + 1)).fallback = IDENT;
  return true;
}

void Scanner::end_statement() {
  implied_semicolon_ = npos;
  angle_depth_ = 0;
  const TokenType first = lexed_.tokens[std::min(statement_start_, lexed_.tokens.size() - 1)].type;
  if (has(Feature::sqlplus) && statement_opens_block()) in_plsql_block_ = true;
  if (first == COPY && has(Feature::copy_data) && statement_has("stdin") && !options_.is_embedded) rows_follow_ = true;
  statement_start_ = lexed_.tokens.size();
}

bool Scanner::statement_has(std::string_view word) const {
  return std::any_of(lexed_.tokens.begin() + static_cast<std::ptrdiff_t>(statement_start_), lexed_.tokens.end(),
                     [&](const Token& token) { return text::equals_ignoring_case(lexed_.text(token), word); });
}

/// After such a statement's first semicolon, SQL*Plus reads no commands until the slash.
bool Scanner::statement_opens_block() const {
  for (std::size_t index = statement_start_; index < lexed_.tokens.size(); ++index) {
    const Token& token = lexed_.tokens[index];
    const bool created = index > statement_start_;
    if (created ? token.type == PROCEDURE || token.type == FUNCTION || token.type == PACKAGE || token.type == TRIGGER ||
                      token.type == BODY
                : token.type == DECLARE || token.type == BEGIN || token.type == LABEL) {
      return true;
    }
    if (!is_one_of(lexed_.text(token), {"create", "or", "replace", "editionable", "noneditionable", "type"})) break;
  }
  return false;
}

/// The rows after COPY ... FROM stdin, from the next line to the line \.
void Scanner::scan_copy_data() {
  rows_follow_ = false;
  const std::size_t begin = at_ + (rest().starts_with("\r\n") ? 2 : 1);

  // Scripts that a driver runs have no rows here, and go on with SQL.
  const std::string_view next = text::trim(source_.substr(begin, 200));
  const WordInfo& word = word_info(find_word(first_word(next)));
  const bool is_sql = next.empty() || next.starts_with("--") ||
                      ((word.keyword == COPY || word.is(Word::statement_start) || word.is(Word::command)) &&
                       next.substr(0, next.find('\n')).find('\t') == npos);
  std::size_t line = std::max(begin, no_rows_before_);
  while (line != npos && text::trim(source_.substr(line, line_end(line) - line)) != "\\.") {
    const std::string_view row = source_.substr(line, line_end(line) - line);
    if (is_sql && text::starts_with_ignoring_case(row, "copy ") && text::to_lower(row).find("stdin") != npos) return;
    no_rows_before_ = line = source_.find_first_not_of("\r\n", line_end(line));
  }
  if (line == npos && is_sql) return;
  at_ = begin;
  emit(COPY_DATA, line == npos ? source_.size() : line_end(line));
  statement_start_ = lexed_.tokens.size();
}

/// The rows after ClickHouse's INSERT ... FORMAT name, which run to an empty line or a semicolon at a line's end.
bool Scanner::scan_format_data() {
  if (lexed_.tokens[statement_start_].type != INSERT) return false;
  for (format_checked_ = std::max(format_checked_, statement_start_); format_checked_ < lexed_.tokens.size();
       ++format_checked_) {
    if (text::equals_ignoring_case(lexed_.text(lexed_.tokens[format_checked_]), "select")) return false;
  }
  const std::size_t name = source_.find_first_not_of(" \t\r\n", at_);
  if (name == at_ || !text::is_word_start(peek(name))) return false;
  at_ = name;
  emit(IDENT, word_end(name));
  const std::size_t begin = source_.find_first_not_of(" \t\r\n", at_);
  if (begin == npos || source_[begin] == ';') return true;
  at_ = begin;
  std::size_t end = line_end(begin);
  while (end < source_.size() && source_[end - 1] != ';') end = line_end(end + 1);
  emit(COPY_DATA, source_[end - 1] == ';' ? end - 1 : end);
  return true;
}

/// The code after Oracle's CREATE JAVA SOURCE ... AS and CREATE MLE MODULE ... AS, up to the slash that runs it.
void Scanner::scan_foreign_source() {
  constexpr std::size_t longest_head = 24;
  if (lexed_.tokens.size() - statement_start_ > longest_head || lexed_.tokens[statement_start_].type != CREATE ||
      !((statement_has("java") && statement_has("named")) || (statement_has("mle") && statement_has("javascript")))) {
    return;
  }
  const std::size_t begin = space_end(at_);
  std::size_t end = begin;
  for (std::size_t line = begin; line < source_.size(); line = space_end(end)) {
    const std::string_view code = text::trim(source_.substr(line, line_end(line) - line));
    if (code == "/") break;
    end = line + std::max<std::size_t>(code.end() - &source_[line], 1);
  }
  at_ = begin;
  if (end > begin) emit(RAW_TEXT, end);
}

/// Spark takes what follows SET and ADD JAR as text, not as tokens.
bool Scanner::scan_raw_setting() {
  if (!has(Feature::raw_settings) || !text::is_letter(source_[at_])) return false;
  const std::string_view verb = up_to(word_end(at_));
  if (!is_one_of(verb, {"set", "reset", "add", "list", "dfs"})) return false;
  // A word may run on into a tag, a string or a URL, so each part is sought from where the last one ended.
  const auto to_semicolon = [&] { return rest().substr(0, rest().find(';')); };
  const std::string_view argument = text::trim(to_semicolon().substr(verb.size()));
  if (is_one_of(first_word(argument), {"var", "variable", "time", "role"}) && argument.find(' ') < argument.find('.')) {
    return false;
  }
  scan_word();
  const auto emit_raw = [&](std::string_view raw) {
    raw = text::trim(raw);
    if (raw.empty()) return;
    at_ = raw.begin() - source_.begin();
    emit(RAW_TEXT, at_ + raw.size());
  };
  if (is_one_of(verb, {"add", "list"})) {
    skip_space();
    if (text::is_letter(ahead(0))) scan_word();
    // Paths in quotes are strings, with any space between them.
    if (const char first = peek(space_end(at_)); first == '"' || first == '\'') return true;
  } else if (const std::size_t length = to_semicolon().find('='); length != npos) {
    const std::size_t equals = at_ + length;
    emit_raw(up_to(equals));
    at_ = equals;
    emit(EQUALS, equals + 1);
  }
  emit_raw(to_semicolon());
  return true;
}

}  // namespace sqldistill::sql
