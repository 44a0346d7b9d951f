#include "project/impact/settings.h"

#include <algorithm>

#include "text/ascii.h"

namespace sqldistill::project::impact {
namespace {

/// Without the plus that dbt_project.yml may put before it.
std::string_view setting_name(std::string_view key) { return key.substr(key.starts_with('+') ? 1 : 0); }

bool bears_on_all(const File& file) { return file.lists_packages() || ('/' + file.path).ends_with("/profiles.yml"); }

bool is_of_models(const KeyPath& path) { return text::is_one_of(path.front(), {"models", "seeds", "snapshots"}); }

bool builds_nothing(std::string_view section) {
  return text::is_one_of(section, {"version",
                                   "config-version",
                                   "require-dbt-version",
                                   "clean-targets",
                                   "log-path",
                                   "target-path",
                                   "docs-paths",
                                   "test-paths",
                                   "analysis-paths",
                                   "asset-paths",
                                   "query-comment",
                                   "tests",
                                   "data_tests",
                                   "unit_tests",
                                   "exposures",
                                   "metrics",
                                   "semantic_models",
                                   "saved_queries",
                                   "groups",
                                   "macros",
                                   "analyses",
                                   "selectors",
                                   "vars"});
}

bool only_describes(std::string_view key) {
  return text::is_one_of(setting_name(key), {"description", "tests", "data_tests", "docs", "persist_docs", "tags",
                                             "freshness", "loaded_at_field", "loader", "group", "access"});
}

bool lies_under(const Model& model, std::span<const std::string> folders) {
  std::string run = "/";
  for (const std::string& folder : folders) run += folder + '/';
  const std::string& path = model.file().path;
  const std::string own = '/' + text::to_lower(path.substr(0, path.rfind('.'))) + '/';
  if (own.find(run) != std::string::npos) return true;
  // A snapshot goes by its name, below its file or beside it. A version goes by its model's.
  const std::string folder = own.substr(0, own.rfind('/', own.size() - 2) + 1);
  const std::size_t version = model.name.rfind("_v");
  const bool is_version =
      version != std::string::npos && version + 2 < model.name.size() && text::is_digit(model.name[version + 2]);
  const std::string name =
      is_version ? model.name.substr(0, version) + '/' + model.name.substr(version + 1) : model.name;
  return (own + name + '/').ends_with(run) || (folder + name + '/').find(run) != std::string::npos;
}

/// In dbt_project.yml a key with no plus may also be a folder, unless it is the last, or the name of a column.
bool only_describes_folder(const KeyPath& path) {
  const auto setting = std::ranges::find_if(
      path, [](const std::string& key) { return key.starts_with('+') || key == "column_types" || key == "meta"; });
  return only_describes(setting == path.end() ? path.back() : *setting);
}

/// `models: PROJECT: FOLDER: ...: SETTING`. A setting with no plus looks like a folder, so the models decide.
ModelTest under_folders(const File& file, const KeyPath& path, std::span<const Model> models) {
  const bool is_of_seeds = path.front() == "seeds";
  KeyPath folders(path.begin() + std::min<std::ptrdiff_t>(2, std::ssize(path)), path.end());
  const auto is_chosen = [is_of_seeds, project = file.project](const Model& model, const KeyPath& run) {
    // A project also sets what it takes from a package above it.
    const bool is_near = model.file().project && project &&
                         (project->starts_with(*model.file().project) || model.file().project->starts_with(*project));
    return is_near && (model.file().role == Role::seed) == is_of_seeds && lies_under(model, run);
  };
  while (!folders.empty() &&
         std::ranges::none_of(models, [&](const Model& model) { return is_chosen(model, folders); }))
    folders.pop_back();
  // A setting for a folder or a seed that is not there reaches nothing.
  const std::size_t next = 2 + folders.size();
  if (next + 1 < path.size() && !path[next].starts_with('+') && path[next + 1].starts_with('+')) return nullptr;
  return [=](const Model& model) { return is_chosen(model, folders); };
}

/// The same, with the readers of a package that it may be meant for.
ModelTest under_folders_or_packages(const File& file, const KeyPath& path, std::span<const Model> models,
                                    const AbsentPackages& packages) {
  if (only_describes_folder(path)) return nullptr;
  ModelTest is_under = under_folders(file, path, models);
  if (!packages.may_exist() || path.size() < 2 || packages.is_project_here(path[1])) return is_under;
  return [is_under](const Model& model) { return model.reads_absent_model || (is_under && is_under(model)); };
}

/// Whether the key stands below this place, at any depth.
bool has_key(const File& file, std::span<const std::string> place, std::string_view key) {
  if (!file.after) return false;
  const auto& values = file.after->outline.values;
  for (auto entry = values.lower_bound({place.begin(), place.end()}); entry != values.end(); ++entry) {
    if (std::ranges::mismatch(place, entry->first).in1 != place.end()) break;
    if (std::ranges::count(entry->first, key) > 0) return true;
  }
  return false;
}

/// `sources: SOURCE: tables: TABLE: ...`
ModelTest readers_of_source(const File& file, const KeyPath& path) {
  const bool is_of_table = path.size() > 4 && path[2] == "tables";
  const std::size_t first_key = is_of_table ? 4 : 2;
  // The columns of an external table say how to read it.
  const bool is_external = is_of_table && has_key(file, {path.data(), first_key}, "external");
  if (path.size() <= first_key || (path[first_key] == "columns" && !is_external) || path[first_key] == "meta" ||
      std::any_of(path.begin() + static_cast<std::ptrdiff_t>(first_key), path.end(), only_describes))
    return nullptr;
  return [=](const Model& model) {
    const TagUses& tags = model.tags;
    if (tags.has_computed_source && (!is_of_table || tags.strings.contains(path[3]))) return true;
    return std::ranges::any_of(tags.sources, [&](const Call& source) {
      return source.qualifier == path[1] && (!is_of_table || source.name == path[3]);
    });
  };
}

/// `models: MODEL: ...`
ModelTest named_model(const File& file, const KeyPath& path) {
  const auto is_named = [name = path[1],
                         is_versioned = has_key(file, {path.data(), 2}, "versions")](const Model& model) {
    return model.name == name || (is_versioned && model.name.starts_with(name + '_'));
  };
  if (std::ranges::count(path, "meta") > 0 && std::ranges::count(path, "column_types") == 0)
    return [=](const Model& model) {
      return is_named(model) && (model.tags.words.contains("meta") || model.tags.strings.contains("meta") ||
                                 model.tags.words.contains("meta_get"));
    };
  if (path[2] == "name" || only_describes(path[2]) ||
      (path.size() > 3 && path[2] == "config" && only_describes(path[3])))
    return nullptr;
  if (path[2] == "columns" &&
      (!has_key(file, {path.data(), 2}, "contract") || (path.size() > 4 && only_describes(path[4]))))
    return nullptr;
  return is_named;
}

}  // namespace

bool is_dbt_setting(const File& file, const KeyPath& path) {
  const bool is_section = builds_nothing(path.front()) || is_of_models(path) || path.front() == "sources";
  return file.is_project_file() || bears_on_all(file) || is_section;
}

bool may_name_columns(const KeyPath& path) {
  return (path.front() == "models" || path.front() == "snapshots") &&
         std::ranges::any_of(path, [](std::string_view key) {
           return key.ends_with("hook") ||
                  text::is_one_of(setting_name(key), {"unique_key", "partition_by", "incremental_predicates",
                                                      "event_time", "check_cols", "updated_at", "sql_header"});
         });
}

Place place_set_by(const KeyPath& path) {
  if (!is_of_models(path)) return nullptr;
  const std::string_view key = setting_name(path.back());
  if (key == "alias") return &Model::aliases;
  return text::is_one_of(key, {"schema", "target_schema", "dataset"}) ? &Model::schemas : nullptr;
}

bool may_build_folder(const KeyPath& path) { return is_of_models(path) && !only_describes_folder(path); }

ModelTest reach_of(const File& file, const KeyPath& path, std::span<const Model> models,
                   const AbsentPackages& packages) {
  ModelTest whole_project = [project = file.project](const Model& model) { return model.file().project == project; };
  if (bears_on_all(file)) return whole_project;
  if (builds_nothing(path.front())) return nullptr;
  if (file.is_project_file())
    return is_of_models(path) ? under_folders_or_packages(file, path, models, packages) : whole_project;
  // A section in brackets is one value.
  if (path.size() < 3) return whole_project;
  return is_of_models(path) ? named_model(file, path) : readers_of_source(file, path);
}

}  // namespace sqldistill::project::impact
