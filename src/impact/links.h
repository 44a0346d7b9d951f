#pragma once

#include <span>

#include "impact/catalog.h"
#include "impact/variants.h"

namespace sqldistill::impact {

/// Gives each model the functions that it calls in the new version, and the models that it reads.
void link_models(std::span<Model> models, std::span<const File> files, const Catalog& catalog, const Variants& variants,
                 unsigned jobs);

}  // namespace sqldistill::impact
