#include "compare/version.h"

namespace sqldistill::compare {

sql::Parsed parse_source(const text::Source& source, const sql::ParseOptions& options) {
  try {
    return sql::parse(source.text(), options);
  } catch (const sql::LimitExceeded& error) {
    throw text::FileError(source.place(error.where()), error.what());
  }
}

}  // namespace sqldistill::compare
