#include "compare/version.h"

namespace sqldistill::compare {

sql::Parsed parse_source(const text::Source& source, const sql::ParseOptions& options) {
  try {
    return sql::parse(source.text(), options);
  } catch (const sql::LimitExceeded& error) {
    throw text::FileError(source.place(error.where()), error.what());
  }
}

Version to_version(text::Source source, sql::Parsed parsed) {
  return {std::move(source), std::move(parsed.tree), std::move(parsed.unparsed)};
}

Version read_version(text::Source source, const sql::ParseOptions& options) {
  sql::Parsed parsed = parse_source(source, options);
  return to_version(std::move(source), std::move(parsed));
}

}  // namespace sqldistill::compare
