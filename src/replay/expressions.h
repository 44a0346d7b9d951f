#pragma once

#include "replay/server.h"
#include "replay/syntax.h"

// A server does not keep the text of a default, a check or a view. It prints one from what it understood, with the
// casts that it added and the operators that it chose. These bring both texts to one form.
namespace sqldistill::replay {

/// Of an expression or a query whose columns have their types.
Syntax normal_expression(const Server& server, Syntax written);

}  // namespace sqldistill::replay
