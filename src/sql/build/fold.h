#pragma once

#include <span>

#include "sql/build/drafts.h"
#include "sql/dialect.h"

namespace sqldistill::sql {

/// Turns a flat run of operands and operators into a tree, by the dialect's precedence, and drops the parentheses that
/// only repeat it. `outer` is the rule that holds the expression. Returns `no_draft` if a BETWEEN lacks its AND.
/// Throws `LimitExceeded`.
DraftId fold_expression(std::span<const DraftId> parts, Rule outer, Drafts& drafts, const Dialect& dialect);

/// What the parentheses hold, unless a tag may need them; `id` itself for any other node.
DraftId without_parentheses(DraftId id, const Drafts& drafts);

}  // namespace sqldistill::sql
