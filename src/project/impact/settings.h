#pragma once

#include <functional>
#include <optional>

#include "project/impact/graph.h"

namespace sqldistill::project::impact {

using ModelTest = std::function<bool(const Model&)>;

/// Whether the file is one of dbt's.
bool is_dbt_setting(const File& file, const KeyPath& path);

/// Whether the value is a key, a hook or the like.
bool may_name_columns(const KeyPath& path);

/// Which models a value in such a file bears on, variables aside. Null for none: a description, a test or the like.
ModelTest reach_of(const File& file, const KeyPath& path, const Graph& graph);

}  // namespace sqldistill::project::impact
