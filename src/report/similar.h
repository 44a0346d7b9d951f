#pragma once

#include "project/similar.h"
#include "report/output.h"

// The formats of `similar`, as docs/similar.md describes them.
namespace sqldistill::report {

void write_similar_text(Output& out, const project::Similarities& found);
void write_similar_json(Output& out, const project::Similarities& found);
void write_similar_markdown(Output& out, const project::Similarities& found);

}  // namespace sqldistill::report
