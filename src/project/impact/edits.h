#pragma once

#include <map>
#include <string>
#include <vector>

#include "meaning/lineage.h"
#include "project/impact/graph.h"

namespace sqldistill::project::impact {

/// What the edited files do to one model, before anything flows into it.
struct Edit {
  bool is_touched = false;
  bool changes_rows = false;
  std::map<std::string, meaning::ColumnChange::How> columns{};
  std::vector<std::string> reasons{};

  /// The first reason for a rebuild stands.
  void rebuild(std::string reason);
};

struct Edits {
  std::vector<Edit> of_models;
  /// Changed files, each with what was not understood.
  std::map<std::string, std::string> not_understood{};
};

/// The flow of a part's query, under the names that its statement gives the columns.
meaning::Flow as_written(const meaning::Flow& flow, const Part& part);

/// The change in a model's own SQL.
Edit find_own_edit(const Model& model);

/// Adds what changed in macros, functions, settings and other files.
void add_shared_edits(const Graph& graph, Edits& edits);

/// Adds what follows from the new folder of a model.
void add_moves(const Graph& graph, Edits& edits);

}  // namespace sqldistill::project::impact
