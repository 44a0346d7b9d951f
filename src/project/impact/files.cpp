#include "project/impact/files.h"

#include <algorithm>
#include <filesystem>
#include <map>

#include "meaning/names.h"
#include "project/impact/scripts.h"
#include "project/parallel.h"
#include "sql/guess.h"
#include "text/ascii.h"

namespace sqldistill::project::impact {
namespace {

namespace fs = std::filesystem;

struct DbtProject {
  std::string name;
  /// The setting that lists them.
  std::string model_folders;
};

/// By their folders.
using Projects = std::map<std::string, DbtProject>;

bool is_project_path(const std::string& path) { return ('/' + path).ends_with("/dbt_project.yml"); }

Projects find_projects(std::span<const FilePair> pairs) {
  Projects projects;
  for (const FilePair& pair : pairs) {
    if (!is_project_path(pair.name())) continue;
    auto& [name, folders] = projects[pair.name().substr(0, pair.name().rfind('/') + 1)];
    for (const auto& [path, value] :
         read_outline(text::Source({pair.name(), (pair.after ? pair.after : pair.before)->read()}).text()).values) {
      if (path == KeyPath{"name"}) name = meaning::loose_name(value);
      if (path.front() == "model-paths" || path.front() == "source-paths") folders += value;
    }
    if (folders.empty()) folders = "models";
  }
  return projects;
}

void place_in_project(File& file, const Projects& projects) {
  for (std::size_t end = file.path.size(); end > 0 && !file.project;) {
    end = end < 2 ? 0 : file.path.rfind('/', end - 2) + 1;
    const auto project = projects.find(file.path.substr(0, end));
    if (project == projects.end()) continue;
    file.project = project->first;
    file.project_name = project->second.name;
    const std::size_t slash = file.path.find('/', end);
    file.top_folder = slash == std::string::npos ? "" : file.path.substr(end, slash - end);
    if (!file.top_folder.empty() && project->second.model_folders.find(file.top_folder) != std::string::npos)
      file.top_folder = "models";
  }
}

Role role_of(const File& file, const Selection& selection) {
  const std::string suffix = fs::path(file.path).extension();
  if (text::is_one_of(file.top_folder, {"target", "logs"})) return Role::harmless;
  if (selection.selects(file.path)) return Role::sql;
  if (text::is_one_of(suffix, {".csv", ".tsv"})) return Role::seed;
  if (text::is_one_of(suffix, {".yml", ".yaml"})) return file.path.starts_with('.') ? Role::harmless : Role::settings;
  if (suffix == ".py" && file.top_folder == "models") return Role::python;
  const bool is_prose = text::is_one_of(suffix, {".md", ".rst", ".png", ".jpg", ".svg"}) ||
                        text::is_one_of(fs::path(file.path).filename().native(), {".gitignore", ".gitkeep", "license"});
  return is_prose || file.top_folder == "docs" ? Role::harmless : Role::unknown;
}

/// A snapshot may be defined there, with no SQL.
void read_settings(std::string_view yaml, Content& content) {
  content.outline = read_outline(yaml);
  for (const auto& [path, value] : content.outline.values) {
    if (path.size() != 3 || path[0] != "snapshots" || path[2] != "relation") continue;
    content.definitions.push_back({path[1]});
    content.tags.add(read_tags("{{ " + value.substr(value.starts_with('"') ? 1 : 0) + " }}"));
  }
}

Content read_content(const File& file, std::string bytes) {
  Content content;
  if (file.role == Role::sql || file.role == Role::settings || file.role == Role::python) {
    text::Source source({file.path, std::move(bytes)});
    if (file.role == Role::settings) read_settings(source.text(), content);
    if (file.role == Role::python) content.tags = read_python(source.text());
    if (file.role == Role::sql) read_script(file, std::move(source), content);
  }
  return content;
}

void read_file(const FilePair& pair, const Reading& reading, File& file) {
  if (file.role == Role::harmless) return;
  Contents contents = read_contents(pair);
  file.is_changed = !pair.before || !pair.after || contents.before.bytes != contents.after.bytes;
  if (file.role == Role::sql) {
    file.options = reading.options_at(pair.location);
    file.dialect =
        file.options.dialect
            ? *file.options.dialect
            : sql::guess_dialect({text::Source(contents.before).text(), text::Source(contents.after).text()});
  }
  if (pair.before && file.is_changed) file.before = read_content(file, std::move(contents.before.bytes));
  if (pair.after) file.after = read_content(file, std::move(contents.after.bytes));
}

}  // namespace

std::string File::stem() const {
  const fs::path name(path);
  // Some projects give each table a folder.
  const bool is_generic =
      !project && name.has_parent_path() && text::is_one_of(name.stem().native(), {"query", "view"});
  return text::to_lower((is_generic ? name.parent_path().filename() : name.stem()).native());
}

bool File::is_project_file() const { return is_project_path(path); }

bool File::lists_packages() const {
  return text::is_one_of(fs::path(path).filename().native(), {"packages.yml", "dependencies.yml", "package-lock.yml"});
}

std::vector<File> read_files(std::span<const FilePair> pairs, const Reading& reading) {
  const Projects projects = find_projects(pairs);
  std::vector<File> files(pairs.size());
  for_each_index(pairs.size(), reading.jobs, [&](std::size_t index) {
    File& file = files[index];
    file.path = pairs[index].name();
    place_in_project(file, projects);
    file.role = role_of(file, reading.selection);
    try {
      read_file(pairs[index], reading, file);
    } catch (const std::exception& error) {
      file.trouble = error.what();
      file.before.reset();
      file.after = Content{};
    }
    if (reading.advance) reading.advance();
  });
  return files;
}

}  // namespace sqldistill::project::impact
