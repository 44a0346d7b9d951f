#pragma once

#include <string_view>

#include "tree/tree.h"

namespace sqldistill::bind {

/// The literal under the casts that PostgreSQL would itself give it beside a value of this type, as in `'a'::text` for
/// `text`. A bare literal gives itself, and anything else `no_node`.
tree::NodeId literal_under_implicit_casts(const tree::Tree& tree, tree::NodeId node, std::string_view type);

}  // namespace sqldistill::bind
