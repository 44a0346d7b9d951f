#include "project/impact/graph.h"

#include "project/impact/links.h"
#include "project/impact/settings.h"

namespace sqldistill::project::impact {
namespace {

void take_own_config(Model& model, const Templates& templates) {
  for (const std::vector<Part>* side : {&model.before, &model.after}) {
    for (const Part& part : *side) {
      if (!part.is_file() || !part.content->sql) continue;
      model.has_contract |= part.content->config.contains("contract");
      for (const auto& [key, value] : part.content->config) {
        if (const Naming naming = naming_set_by({"models", key}))
          (model.*naming).merge(templates.names_in("{{ " + value + " }}"));
      }
    }
  }
}

void take_settings(const File& file, const Outline& outline, std::span<Model> models, const Templates& templates,
                   const AbsentPackages& packages) {
  for (const auto& [path, value] : outline) {
    const bool is_about_columns = may_name_columns(path);
    const Naming naming = naming_set_by(path);
    const bool is_contract = sets_contract(path);
    if (!is_about_columns && naming == nullptr && !is_contract) continue;
    const ModelTest is_reached = reach_of(file, path, models, packages);
    if (!is_reached) continue;
    const Names names = templates.names_in(value);
    for (Model& model : models) {
      if (!is_reached(model)) continue;
      if (is_about_columns) model.settings.push_back(value);
      model.has_contract |= is_contract;
      if (naming != nullptr) (model.*naming).insert(names.begin(), names.end());
    }
  }
}

std::vector<Model> configured_models(std::span<const File> files, const Templates& templates,
                                     const AbsentPackages& packages) {
  std::vector<Model> models = collect_models(files);
  for (Model& model : models) take_own_config(model, templates);
  for (const File& file : files) {
    if (file.before) take_settings(file, file.before->outline, models, templates, packages);
    if (file.after) take_settings(file, file.after->outline, models, templates, packages);
  }
  return models;
}

}  // namespace

Graph::Graph(std::span<const File> files)
    : files_(files),
      templates_(files),
      packages_(files, templates_),
      models_(configured_models(files, templates_, packages_)),
      catalog_(models_, files, templates_) {
  link_models(models_, files, catalog_, templates_, packages_);
  order_ = find_build_order(models_);
}

}  // namespace sqldistill::project::impact
