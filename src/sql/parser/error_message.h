#pragma once

#include <optional>
#include <string>

#include "sql/parser/step.h"
#include "sql/parser/token_stream.h"

namespace sqldistill::sql {

/// Says in a few words what was expected at `step`, or with none, that `rule` should have ended.
std::string error_message(const TokenStream& tokens, Position position, std::optional<StepId> step, Rule rule);

}  // namespace sqldistill::sql
