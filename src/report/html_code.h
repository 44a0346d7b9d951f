#pragma once

#include <string_view>

#include "compare/comparison.h"
#include "report/output.h"

namespace sqldistill::report {

/// Any bytes as the text of an element or of an attribute in double quotes. Hidden characters become escapes.
struct HtmlText {
  std::string_view text;
};

Output& operator<<(Output& out, HtmlText html);

/// Both versions side by side. The first mark of change N gets the id `FILE_ID-N`; that of the comments, `FILE_ID-0`.
void write_html_code(Output& out, const compare::Comparison& comparison, std::string_view file_id, unsigned context);

}  // namespace sqldistill::report
