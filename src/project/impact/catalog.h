#pragma once

#include <map>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "project/impact/models.h"
#include "project/impact/templates.h"

namespace sqldistill::project::impact {

/// The models that a name in the model `reader` may stand for. The models must have their aliases and schemas, and
/// outlive it.
class Catalog {
 public:
  using Models = std::vector<ModelId>;

  Catalog(std::span<const Model> models, std::span<const File> files, const Templates& templates);

  /// Of a name in SQL, which may be a `ref` or a `source`.
  [[nodiscard]] Models find(std::string_view table_name, ModelId reader) const;
  [[nodiscard]] Models find_ref(const Call& ref, ModelId reader) const;
  [[nodiscard]] Models find_source(const Call& call, ModelId reader) const;
  /// For a table whose source is not known: what it may be in any source that lists it.
  [[nodiscard]] Models find_in_any_source(const std::string& table, ModelId reader) const;
  [[nodiscard]] bool has(const std::string& name) const { return by_name_.contains(name); }

 private:
  using Index = std::unordered_map<std::string, Models>;

  void index_version(const KeyPath& path, const std::string& value);
  void index_source(const KeyPath& path, const std::string& value, const Templates& templates);
  [[nodiscard]] bool may_lie_in(const Model& model, const std::string& source) const;

  std::span<const Model> models_;
  Index by_name_;
  /// Also by their aliases.
  Index by_table_;
  std::unordered_map<std::string, Names> schemas_of_sources_;
  /// From the name of a table to the sources that list it, each with its identifiers.
  std::unordered_map<std::string, std::map<std::string, Names>> identifiers_;
};

/// Sorted, and each once.
void make_set(std::vector<ModelId>& ids);

}  // namespace sqldistill::project::impact
