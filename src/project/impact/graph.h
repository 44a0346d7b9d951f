#pragma once

#include <span>
#include <string>
#include <vector>

#include "project/impact/build_order.h"
#include "project/impact/catalog.h"
#include "project/impact/packages.h"

namespace sqldistill::project::impact {

/// The models of both versions, with what each reads in the new one. The files must outlive it.
class Graph {
 public:
  explicit Graph(std::span<const File> files);
  Graph(const Graph&) = delete;
  Graph(Graph&&) = delete;
  Graph& operator=(const Graph&) = delete;
  Graph& operator=(Graph&&) = delete;
  ~Graph() = default;

  [[nodiscard]] std::span<const File> files() const { return files_; }
  [[nodiscard]] const Templates& templates() const { return templates_; }
  [[nodiscard]] const AbsentPackages& packages() const { return packages_; }
  [[nodiscard]] std::span<const Model> models() const { return models_; }
  [[nodiscard]] const Catalog& catalog() const { return catalog_; }
  [[nodiscard]] const std::vector<ModelId>& build_order() const { return order_.models; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return order_.warnings; }

 private:
  std::span<const File> files_;
  Templates templates_;
  AbsentPackages packages_;
  std::vector<Model> models_;
  Catalog catalog_;
  BuildOrder order_;
};

}  // namespace sqldistill::project::impact
