#pragma once

#include <string_view>

#include "report/output.h"
#include "sql/parse.h"
#include "text/source.h"

// The values that all JSON documents share. Documents are streamed: one built in memory would dwarf a large input.
namespace sqldistill::report {

/// The version of the JSON documents. It rises only when something is renamed, dropped or changes its meaning.
inline constexpr unsigned json_format = 1;

/// Any bytes as a JSON string in well-formed UTF-8 that holds nothing a terminal would act on.
struct JsonString {
  std::string_view text;
};

/// An array on one line.
struct JsonStrings {
  const std::vector<std::string>& texts;
};

/// {"line", "column", "end_line", "end_column"}
struct JsonSpan {
  JsonSpan(text::Position first, text::Position last) : begin(first), end(last) {}
  JsonSpan(const text::Source& source, text::Span span)
      : JsonSpan(source.position(span.begin), source.position(span.end)) {}

  text::Position begin;
  text::Position end;
};

/// "span", "error" and "message", without the braces.
struct JsonUnparsedFields {
  const text::Source& source;
  const sql::Unparsed& region;
};

Output& operator<<(Output& out, JsonString string);
Output& operator<<(Output& out, JsonStrings strings);
Output& operator<<(Output& out, JsonSpan span);
Output& operator<<(Output& out, JsonUnparsedFields fields);

/// Writes a JSON array with each item on a line of its own.
class JsonLines {
 public:
  /// `indent` is that of the line on which the array opens.
  JsonLines(Output& out, std::string_view indent) : out_(out), indent_(indent) { out_ << '['; }

  /// Starts an item; write it to the result.
  Output& next() { return out_ << (std::exchange(is_empty_, false) ? "\n  " : ",\n  ") << indent_; }
  void close() { (is_empty_ ? out_ : out_ << '\n' << indent_) << ']'; }

 private:
  Output& out_;
  std::string_view indent_;
  bool is_empty_ = true;
};

}  // namespace sqldistill::report
