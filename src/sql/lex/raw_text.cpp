// Text within a script that is not read as tokens: rows of data, code in other languages, and the values of settings.

#include <algorithm>

#include "sql/lex/scanner.h"
#include "text/ascii.h"

namespace sqldistill::sql {

using enum TokenType;
using text::is_one_of;

/// The rows after COPY ... FROM stdin, from the next line to the line \.
void Scanner::scan_copy_data() {
  rows_follow_ = false;
  const std::size_t begin = at_ + (rest().starts_with("\r\n") ? 2 : 1);

  // Scripts that a driver runs have no rows here, and go on with SQL.
  const std::string_view next = text::trim(source_.substr(begin, 200));
  const WordInfo& word = word_info(find_word(text::leading_word(next)));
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
  if (is_one_of(text::leading_word(argument), {"var", "variable", "time", "role"}) &&
      argument.find(' ') < argument.find('.')) {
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
