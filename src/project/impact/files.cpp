#include "project/impact/files.h"

#include <algorithm>
#include <filesystem>

#include "project/impact/scripts.h"
#include "project/parallel.h"
#include "sql/guess.h"
#include "text/ascii.h"

namespace sqldistill::project::impact {
namespace {

namespace fs = std::filesystem;

std::optional<std::string> project_of(const std::string& path, const Names& projects) {
  for (std::size_t end = path.size(); end > 0;) {
    end = end < 2 ? 0 : path.rfind('/', end - 2) + 1;
    if (projects.contains(path.substr(0, end))) return path.substr(0, end);
  }
  return std::nullopt;
}

Role role_of(const File& file, const Selection& selection) {
  const std::string suffix = fs::path(file.path).extension();
  const std::string inner = file.project ? file.path.substr(file.project->size()) : "";
  const std::string top = inner.substr(0, inner.find('/') + 1);
  // dbt builds nothing from these.
  if (text::is_one_of(top, {"target/", "logs/", "tests/", "data-tests/", "analyses/", "analysis/", "docs/"}))
    return Role::harmless;
  if (selection.selects(file.path)) return Role::sql;
  if (text::is_one_of(suffix, {".csv", ".tsv"})) return Role::seed;
  if (text::is_one_of(suffix, {".yml", ".yaml"})) return file.path.starts_with('.') ? Role::harmless : Role::settings;
  if (suffix == ".py" && top == "models/") return Role::python;
  const bool is_prose = text::is_one_of(suffix, {".md", ".rst", ".png", ".jpg", ".svg"}) ||
                        text::is_one_of(fs::path(file.path).filename().native(), {".gitignore", ".gitkeep", "license"});
  return is_prose ? Role::harmless : Role::unknown;
}

Content read_content(const File& file, std::string bytes) {
  Content content;
  if (file.role == Role::sql || file.role == Role::settings || file.role == Role::python) {
    text::Source source({file.path, std::move(bytes)});
    if (file.role == Role::settings) content.outline = read_outline(source.text());
    // A model in Python calls dbt.ref as a tag would.
    if (file.role == Role::python) content.tags = read_tags("{% " + std::string(source.text()));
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

std::vector<File> read_files(std::span<const FilePair> pairs, const Reading& reading) {
  Names projects;
  for (const FilePair& pair : pairs) {
    if (fs::path(pair.name()).filename() == "dbt_project.yml")
      projects.insert(pair.name().substr(0, pair.name().rfind('/') + 1));
  }
  std::vector<File> files(pairs.size());
  for_each_index(pairs.size(), reading.jobs, [&](std::size_t index) {
    File& file = files[index];
    file.path = pairs[index].name();
    file.project = project_of(file.path, projects);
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
