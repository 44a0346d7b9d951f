#pragma once

#include "replay/server.h"
#include "replay/syntax.h"

namespace sqldistill::replay {

/// Of a normal expression that is stored in a column of this type. A NULL gives an empty one.
Syntax normal_default(const Server& server, Syntax value, const std::string& type);

}  // namespace sqldistill::replay
