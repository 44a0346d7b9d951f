#include "project/impact/settings.h"

#include <algorithm>
#include <filesystem>

#include "text/ascii.h"

namespace sqldistill::project::impact {
namespace {

std::string file_name(const File& file) { return std::filesystem::path(file.path).filename(); }

bool is_about_packages(const File& file) {
  return text::is_one_of(file_name(file), {"packages.yml", "dependencies.yml", "package-lock.yml", "profiles.yml"});
}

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
  if (key.starts_with('+')) key.remove_prefix(1);
  return text::is_one_of(key, {"description", "tests", "data_tests", "docs", "persist_docs", "tags", "freshness",
                               "loaded_at_field", "loader", "group", "access"});
}

bool lies_under(const Model& model, std::span<const std::string> folders) {
  std::string run = "/";
  for (const std::string& folder : folders) run += folder + '/';
  const std::string& path = model.file().path;
  return ('/' + text::to_lower(path.substr(0, path.rfind('.'))) + '/').find(run) != std::string::npos;
}

/// `models: PROJECT: FOLDER: ...: SETTING`. A setting with no plus looks like a folder, so the models decide.
ModelTest under_folders(const File& file, const KeyPath& path, const Graph& graph) {
  if (path.back().starts_with('+') ? only_describes(path.back())
                                   : std::ranges::any_of(path, [](const std::string& key) {
                                       return key.starts_with('+') && only_describes(key);
                                     }))
    return nullptr;
  const bool is_of_seeds = path.front() == "seeds";
  KeyPath folders(path.begin() + std::min<std::ptrdiff_t>(2, std::ssize(path)), path.end());
  const auto is_chosen = [is_of_seeds, project = file.project](const Model& model, const KeyPath& run) {
    // A project also sets what it takes from a package above it.
    const bool is_near = model.file().project && project &&
                         (project->starts_with(*model.file().project) || model.file().project->starts_with(*project));
    return is_near && (model.file().role == Role::seed) == is_of_seeds && lies_under(model, run);
  };
  while (!folders.empty() &&
         std::ranges::none_of(graph.models(), [&](const Model& model) { return is_chosen(model, folders); }))
    folders.pop_back();
  // A setting for a folder or a seed that is not there reaches nothing.
  const std::size_t next = 2 + folders.size();
  if (next + 1 < path.size() && !path[next].starts_with('+') && path[next + 1].starts_with('+')) return nullptr;
  return [=](const Model& model) { return is_chosen(model, folders); };
}

/// `sources: SOURCE: tables: TABLE: ...`
ModelTest readers_of_source(const KeyPath& path) {
  const bool is_of_table = path.size() > 4 && path[2] == "tables";
  const std::size_t first_key = is_of_table ? 4 : 2;
  if (path.size() <= first_key || path[first_key] == "columns" || path[first_key] == "meta" ||
      std::any_of(path.begin() + static_cast<std::ptrdiff_t>(first_key), path.end(), only_describes))
    return nullptr;
  return [=](const Model& model) {
    const TagUses& tags = model.tags;
    if (tags.has_computed_source && (!is_of_table || tags.strings.contains(path[3]))) return true;
    return std::ranges::any_of(tags.sources, [&](const auto& source) {
      return source.first == path[1] && (!is_of_table || source.second == path[3]);
    });
  };
}

bool has_key(const File& file, const std::string& model, std::string_view key) {
  return file.after && std::ranges::any_of(file.after->outline.values, [&](const auto& entry) {
           return entry.first.size() > 2 && entry.first[1] == model && std::ranges::count(entry.first, key) > 0;
         });
}

/// `models: MODEL: ...`
ModelTest named_model(const File& file, const KeyPath& path) {
  const auto is_named = [name = path[1], is_versioned = has_key(file, path[1], "versions")](const Model& model) {
    return model.name == name || (is_versioned && model.name.starts_with(name + '_'));
  };
  if (std::ranges::count(path, "meta") > 0)
    return [=](const Model& model) {
      return is_named(model) && (model.tags.words.contains("meta") || model.tags.strings.contains("meta") ||
                                 model.tags.words.contains("meta_get"));
    };
  if (path[2] == "name" || only_describes(path[2]) ||
      (path.size() > 3 && path[2] == "config" && only_describes(path[3])))
    return nullptr;
  if (path[2] == "columns" && (!has_key(file, path[1], "contract") || (path.size() > 4 && only_describes(path[4]))))
    return nullptr;
  return is_named;
}

}  // namespace

bool is_dbt_setting(const File& file, const KeyPath& path) {
  const bool is_section =
      builds_nothing(path.front()) || text::is_one_of(path.front(), {"models", "seeds", "snapshots", "sources"});
  return file_name(file) == "dbt_project.yml" || is_about_packages(file) || is_section;
}

bool may_name_columns(const KeyPath& path) {
  return (path.front() == "models" || path.front() == "snapshots") &&
         std::ranges::any_of(path, [](std::string_view key) {
           if (key.starts_with('+')) key.remove_prefix(1);
           return key.ends_with("hook") ||
                  text::is_one_of(key, {"unique_key", "partition_by", "incremental_predicates", "event_time",
                                        "check_cols", "updated_at", "sql_header"});
         });
}

ModelTest reach_of(const File& file, const KeyPath& path, const Graph& graph) {
  ModelTest whole_project = [project = file.project](const Model& model) { return model.file().project == project; };
  if (is_about_packages(file)) return whole_project;
  if (builds_nothing(path.front())) return nullptr;
  const bool is_of_models = text::is_one_of(path.front(), {"models", "seeds", "snapshots"});
  if (file_name(file) == "dbt_project.yml") return is_of_models ? under_folders(file, path, graph) : whole_project;
  // A section in brackets is one value.
  if (path.size() < 3) return whole_project;
  return is_of_models ? named_model(file, path) : readers_of_source(path);
}

}  // namespace sqldistill::project::impact
