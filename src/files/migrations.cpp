#include "files/migrations.h"

#include <filesystem>

#include "files/folders.h"
#include "replay/scripts.h"

namespace sqldistill::files {

std::string read_migrations(const std::string& folder, const Selection& selection) {
  std::vector<Trouble> troubles;
  std::vector<std::string> paths;
  const std::string prefix = std::filesystem::path(folder) / "";
  for (const FilePair& pair : pair_files({}, {folder, prefix, prefix}, selection, troubles))
    paths.push_back(pair.name().substr(prefix.size()));
  if (!troubles.empty()) throw text::FileError(troubles.front().path, "cannot be read, and may hold migrations");
  replay::order_migrations(paths);
  if (paths.empty()) throw text::FileError(folder, "holds no migrations");
  std::vector<text::Source> files;
  files.reserve(paths.size());
  for (const std::string& path : paths) files.emplace_back(text::read_file(prefix + path));
  return replay::join_migrations(files, prefix.size());
}

}  // namespace sqldistill::files
