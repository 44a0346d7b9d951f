#pragma once

#include <string>

#include "compare/changes/groups.h"

namespace sqldistill::compare::changes {

/// See `Change`.
struct Description {
  std::string kind;
  std::string where;
  std::string summary;
};

Description describe(const Sides& sides, const Group& group);

}  // namespace sqldistill::compare::changes
