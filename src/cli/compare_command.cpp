#include <filesystem>
#include <utility>

#include "cli/commands.h"
#include "cli/comparing.h"
#include "cli/git_arguments.h"
#include "cli/messages.h"
#include "cli/operand.h"
#include "files/folders.h"
#include "files/migrations.h"

namespace sqldistill::cli {
namespace {

namespace fs = std::filesystem;

bool is_folder(const std::string& path) {
  std::error_code unknown;
  return fs::is_directory(path, unknown);
}

files::Folder folder_at(const std::string& path) {
  if (is_absent(path)) return {};
  const std::string prefix = fs::path(path) / "";
  return difftool_folder(path).value_or(files::Folder{path, prefix, prefix});
}

/// git shows the user no other diff, so the files that are not SQL get theirs here.
std::string other_files_diffs(const files::Folder& before, const files::Folder& after, const CompareOptions& options,
                              std::vector<files::Trouble>& troubles) {
  std::vector<files::Trouble> reported_already;
  std::string diffs;
  for (const files::FilePair& pair :
       files::pair_files(before, after, {{"*"}, options.selection.excluded}, reported_already)) {
    try {
      const std::string diff =
          options.selection.selects(pair.name()) ? "" : line_diff_of(pair, read_contents(pair), options);
      if (!diff.empty()) diffs += diff + '\n';
    } catch (const text::FileError& error) {
      troubles.push_back({pair.name(), error.what()});
    }
  }
  return diffs;
}

ExitStatus compare_folders(const CompareRequest& request) {
  for (const std::string& path : {request.old_path, request.new_path}) {
    if (is_folder(path) || is_absent(path)) continue;
    std::error_code unknown;
    throw fs::exists(path, unknown) || path == "-" ? text::FileError(path, "not a folder, but the other operand is one")
                                                   : text::FileError(path, ENOENT);
  }
  const files::Folder before = folder_at(request.old_path);
  const files::Folder after = folder_at(request.new_path);
  std::vector<files::Trouble> troubles;
  const files::Selection& selection = request.options.selection;
  const std::vector<files::FilePair> all = files::pair_files(before, after, {{"*"}, selection.excluded}, troubles);
  Setting setting{all, {}, {before.name_prefix, after.name_prefix}, {{before.location_prefix, after.location_prefix}}};
  std::vector<files::FilePair> pairs;
  for (const files::FilePair& pair : all) {
    const std::string path = pair.name().substr((pair.after ? after : before).name_prefix.size());
    if (selection.selects(path)) {
      pairs.push_back(pair);
    } else if (differs(pair)) {
      setting.others.push_back(path);
    }
  }
  const std::string preface =
      difftool_folder(request.old_path) ? other_files_diffs(before, after, request.options, troubles) : "";
  if (pairs.empty() && troubles.empty() && preface.empty())
    print_warning("no file in either folder is selected; see --include and --exclude", request.options.common);
  return conclude(Comparer(request.options).survey_many(pairs, std::move(troubles), setting), request.options, preface);
}

std::optional<files::StoredFile> operand_at(const std::string& path, const files::Selection& selection) {
  if (is_folder(path)) return files::StoredFile{path, [=] { return files::read_migrations(path, selection); }};
  if (is_absent(path)) return std::nullopt;
  if (path == "-") return files::StoredFile{"<stdin>", [] { return text::read_standard_input().bytes; }};
  return files::file_on_disk(path, path);
}

ExitStatus compare_files(const CompareRequest& request) {
  check_operands({request.old_path, request.new_path});
  if (const auto pair = difftool_pair(request.old_path, request.new_path)) return show_for_git(*pair, request.options);
  files::FilePair pair{operand_at(request.old_path, request.options.selection),
                       operand_at(request.new_path, request.options.selection),
                       first_stored_file({request.new_path, request.old_path})};
  if (!pair.before && !pair.after) pair.before = pair.after = files::file_on_disk(request.old_path, request.old_path);
  try {
    return conclude(
        Comparer(request.options).survey_one(pair, read_contents(pair), {request.old_path, request.new_path}),
        request.options);
  } catch (const std::bad_alloc&) {
    throw text::FileError(pair.name(), "out of memory");
  }
}

}  // namespace

ExitStatus execute(const CompareRequest& request) {
  const bool has_folder = is_folder(request.old_path) || is_folder(request.new_path);
  return has_folder && request.options.catalogs != compare::Catalogs::always ? compare_folders(request)
                                                                             : compare_files(request);
}

}  // namespace sqldistill::cli
