#pragma once

namespace sqldistill::compare {

struct Comparison;

/// Marks the functional changes of a script that can lose stored data. The part of a migration that undoes it is
/// expected to, and is left out.
void mark_losses(Comparison& comparison);

}  // namespace sqldistill::compare
