#include "compare/version.h"

namespace sqldistill::compare {

sql::Parsed parse_source(const text::Source& source, const sql::ParseOptions& options) {
  try {
    return sql::parse(source.text(), options);
  } catch (const sql::LimitExceeded& error) {
    throw text::FileError(source.place(error.where()), error.what());
  }
}

Version read_version(text::Source source, const sql::ParseOptions& options) {
  sql::Parsed parsed = parse_source(source, options);
  return {std::move(source), std::move(parsed.tree), std::move(parsed.unparsed)};
}

}  // namespace sqldistill::compare
