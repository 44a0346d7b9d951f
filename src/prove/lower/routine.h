#pragma once

#include "prove/lower/statement.h"

namespace sqldistill::prove {

/// A routine, a trigger, a package or a block, with the canonical form of each statement of SQL in it. Throws
/// `Unsupported` where its language is not known. `tables` may be null.
Term lower_routine(Context& context, const Script& script, tree::NodeId routine, catalog::KnownTables* tables,
                   const StatementOptions& options);

}  // namespace sqldistill::prove
