#include "project/folders.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>

namespace sqldistill::project {
namespace {

namespace fs = std::filesystem;

/// Whether a link leads back to a folder that it lies in.
bool is_loop(const fs::path& root, const fs::path& relative) {
  std::error_code unknown;
  for (fs::path above = relative; !above.empty();) {
    above = above.parent_path();
    if (fs::equivalent(root / relative, root / above, unknown)) return true;
  }
  return false;
}

struct Listing {
  std::set<std::string> files;
  std::vector<std::string> unread_folders;
};

void list_files(const fs::path& root, const Selection& selection, Listing& listing, std::vector<Trouble>& troubles) {
  for (std::vector<fs::path> pending{""}; !root.empty() && !pending.empty();) {
    const fs::path folder = std::move(pending.back());
    pending.pop_back();
    std::error_code error;
    for (fs::directory_iterator entry(root / folder, error); !error && entry != fs::directory_iterator();
         entry.increment(error)) {
      const fs::path relative = folder / entry->path().filename();
      if (std::error_code unknown; !entry->is_directory(unknown)) {
        if (selection.selects(relative.native())) listing.files.insert(relative);
      } else if (relative.filename() != ".git" && !selection.excludes(relative.native() + "/*") &&
                 !is_loop(root, relative)) {
        pending.push_back(relative);
      }
    }
    if (!error) continue;
    troubles.push_back({root / folder, text::FileError(root / folder, error.value()).what()});
    listing.unread_folders.push_back(folder / "");
  }
}

StoredFile file_in(const Folder& folder, const std::string& relative) {
  const std::string path = fs::path(folder.path) / relative;
  return {folder.name_prefix + relative, [path] {
            // Reading a pipe or a device could block for ever.
            if (std::error_code unknown; fs::is_other(path, unknown)) throw text::FileError(path, "not a regular file");
            return text::read_file(path).bytes;
          }};
}

}  // namespace

std::vector<FilePair> pair_files(const Folder& before, const Folder& after, const Selection& selection,
                                 std::vector<Trouble>& troubles) {
  Listing old_listing;
  Listing new_listing;
  list_files(before.path, selection, old_listing, troubles);
  list_files(after.path, selection, new_listing, troubles);
  std::map<std::string, FilePair> by_path;
  for (const std::string& path : old_listing.files)
    by_path[path] = {file_in(before, path), {}, before.location_prefix + path};
  for (const std::string& path : new_listing.files) {
    by_path[path].after = file_in(after, path);
    by_path[path].location = after.location_prefix + path;
  }
  std::vector<FilePair> pairs;
  for (auto& entry : by_path) {
    // Its other side may well exist.
    const auto hides_it = [&](const std::string& folder) { return entry.first.starts_with(folder); };
    if (std::ranges::any_of(old_listing.unread_folders, hides_it) ||
        std::ranges::any_of(new_listing.unread_folders, hides_it))
      continue;
    pairs.push_back(std::move(entry.second));
  }
  return pairs;
}

}  // namespace sqldistill::project
