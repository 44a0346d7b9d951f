#pragma once

#include <span>

#include "project/impact/catalog.h"
#include "project/impact/packages.h"

namespace sqldistill::project::impact {

/// Gives each model the tags and functions that it uses in the new version, and the models that it reads.
void link_models(std::span<Model> models, std::span<const File> files, const Catalog& catalog,
                 const Templates& templates, const AbsentPackages& packages);

}  // namespace sqldistill::project::impact
