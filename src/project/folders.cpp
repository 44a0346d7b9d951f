#include "project/folders.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>

namespace sqldistill::project {
namespace {

namespace fs = std::filesystem;

/// Folders that all link to each other have more paths than can be walked.
constexpr std::size_t most_folder_links = 10'000;

/// Whether a link leads to a folder that it lies in, within the root or above it.
bool is_loop(const fs::path& root, const fs::path& relative) {
  std::error_code unknown;
  const std::string target = fs::canonical(root / relative, unknown) / "";
  for (fs::path above = relative; !above.empty();) {
    above = above.parent_path();
    if ((fs::canonical(root / above, unknown) / "").native().starts_with(target)) return true;
  }
  return false;
}

struct Listing {
  std::set<std::string> files;
  std::vector<std::string> unread_folders;
};

class Lister {
 public:
  Lister(fs::path root, const Selection& selection, std::vector<Trouble>& troubles)
      : root_(std::move(root)), selection_(selection), troubles_(troubles) {}

  Listing list() && {
    while (!root_.empty() && !pending_.empty()) {
      const fs::path folder = std::move(pending_.back());
      pending_.pop_back();
      std::error_code error;
      for (fs::directory_iterator entry(root_ / folder, error); !error && entry != fs::directory_iterator();
           entry.increment(error)) {
        add(*entry, folder / entry->path().filename());
      }
      if (error) give_up(folder, error);
    }
    return std::move(listing_);
  }

 private:
  void add(const fs::directory_entry& entry, const fs::path& relative) {
    std::error_code error;
    const bool is_folder = entry.is_directory(error);
    if (!is_folder && selection_.selects(relative.native())) {
      listing_.files.insert(relative);
    } else if (relative.filename() == ".git" || selection_.excludes_folder(relative.native())) {
      return;
    } else if (error == std::errc::permission_denied) {
      give_up(relative, error);
    } else if (is_folder && (!entry.is_symlink(error) || follows(relative))) {
      pending_.push_back(relative);
    }
  }

  bool follows(const fs::path& link) {
    if (is_loop(root_, link)) return false;
    if (++folder_links_ <= most_folder_links) return true;
    throw text::FileError(root_, "more than the limit of " + std::to_string(most_folder_links) +
                                     " paths through links to folders; leave some out with --exclude");
  }

  void give_up(const fs::path& folder, std::error_code error) {
    troubles_.push_back({root_ / folder, text::FileError(root_ / folder, error.value()).what()});
    listing_.unread_folders.push_back(folder / "");
  }

  fs::path root_;
  const Selection& selection_;
  std::vector<Trouble>& troubles_;
  std::vector<fs::path> pending_{""};
  std::size_t folder_links_ = 0;
  Listing listing_;
};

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
  const Listing old_listing = Lister(before.path, selection, troubles).list();
  const Listing new_listing = Lister(after.path, selection, troubles).list();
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
