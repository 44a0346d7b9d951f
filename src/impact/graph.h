#pragma once

#include <span>
#include <string>
#include <vector>

#include "impact/build_order.h"
#include "impact/catalog.h"
#include "impact/variants.h"

namespace sqldistill::impact {

/// The models of both versions, with what each reads in the new one. The files and the workspace must outlive it.
class Graph {
 public:
  Graph(std::span<const File> files, const dbt::Workspace& workspace, unsigned jobs);
  Graph(const Graph&) = delete;
  Graph(Graph&&) = delete;
  Graph& operator=(const Graph&) = delete;
  Graph& operator=(Graph&&) = delete;
  ~Graph() = default;

  [[nodiscard]] std::span<const File> files() const { return files_; }
  [[nodiscard]] const dbt::Workspace& workspace() const { return workspace_; }
  [[nodiscard]] std::span<const Model> models() const { return models_; }
  [[nodiscard]] const Catalog& catalog() const { return catalog_; }
  [[nodiscard]] const Variants& variants() const { return variants_; }
  [[nodiscard]] const std::vector<ModelId>& build_order() const { return order_.models; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return order_.warnings; }

 private:
  std::span<const File> files_;
  const dbt::Workspace& workspace_;
  std::vector<Model> models_;
  Catalog catalog_;
  Variants variants_;
  BuildOrder order_;
};

}  // namespace sqldistill::impact
