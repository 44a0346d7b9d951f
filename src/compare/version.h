#pragma once

#include <vector>

#include "sql/parse.h"
#include "text/source.h"
#include "tree/tree.h"

namespace sqldistill::compare {

/// One side of a comparison.
struct Version {
  text::Source source;
  tree::Tree tree;
  std::vector<sql::Unparsed> unparsed;
};

/// `sql::parse`, but past a limit it throws a `text::FileError` with the file, line and column.
sql::Parsed parse_source(const text::Source& source, const sql::ParseOptions& options);

Version to_version(text::Source source, sql::Parsed parsed);
Version read_version(text::Source source, const sql::ParseOptions& options);

}  // namespace sqldistill::compare
