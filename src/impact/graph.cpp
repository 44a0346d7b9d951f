#include "impact/graph.h"

#include "impact/links.h"

namespace sqldistill::impact {

Graph::Graph(std::span<const File> files, const dbt::Workspace& workspace, unsigned jobs)
    : files_(files), workspace_(workspace), models_(collect_models(files, workspace)), catalog_(models_) {
  link_models(models_, files, catalog_, variants_, jobs);
  order_ = find_build_order(models_);
}

}  // namespace sqldistill::impact
