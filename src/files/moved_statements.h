#pragma once

#include "files/survey.h"

namespace sqldistill::files {

/// Where one file loses a definition and another gains one of the same object, describes both changes as a move, with
/// the edits of the statement itself. The verdicts and the edit scripts stay as they are.
void describe_moved_statements(Survey& survey);

}  // namespace sqldistill::files
