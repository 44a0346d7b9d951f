#include "project/git_changes.h"

#include <algorithm>
#include <filesystem>
#include <memory>
#include <set>
#include <sstream>

#include "project/git_blobs.h"
#include "project/git_process.h"

namespace sqldistill::project {
namespace {

namespace fs = std::filesystem;

struct Repository {
  bool is_shallow;
  std::string way_up;  ///< From the current folder to the top.
  std::string way_down;
};

Repository find_repository() {
  std::istringstream lines(ask_git({"rev-parse", "--is-shallow-repository", "--show-cdup", "--show-prefix"}));
  std::string shallow;
  Repository repository{};
  std::getline(lines, shallow);
  std::getline(lines, repository.way_up);
  std::getline(lines, repository.way_down, '\0');
  return {shallow == "true", repository.way_up, single_line(repository.way_down)};
}

/// As in git, an operand that is a file and no revision starts the paths.
void separate_paths(GitRange& range) {
  const auto is_path = [](const std::string& operand) {
    std::error_code unknown;
    return (fs::exists(operand, unknown) || operand.find('*') != std::string::npos) &&
           (operand.starts_with('-') || run_git({"rev-parse", "--verify", "--quiet", operand}).status != 0);
  };
  if (!range.paths) {
    const auto first = std::ranges::find_if(range.operands, is_path);
    range.paths.emplace(first, range.operands.end());
    range.operands.erase(first, range.operands.end());
  }
  for (const std::string& revision : range.operands) {
    if (revision.empty() || revision.starts_with('-')) throw std::runtime_error("'" + revision + "' is no revision");
  }
  if (range.operands.size() > 2) throw std::runtime_error("one revision too many: '" + range.operands[2] + "'");
}

std::string raw_diff(const GitRange& range, const Repository& repository) {
  std::vector<std::string> arguments{"-c",         "diff.relative=false", "diff",           "--raw",
                                     "-z",         "--no-abbrev",         "--find-renames", "--no-ext-diff",
                                     "--no-color", "--ignore-submodules"};
  if (range.is_staged) arguments.emplace_back("--cached");
  arguments.insert(arguments.end(), range.operands.begin(), range.operands.end());
  arguments.emplace_back("--");
  arguments.insert(arguments.end(), range.paths->begin(), range.paths->end());
  GitOutcome outcome = run_git(std::move(arguments));
  if (outcome.status == 0) return std::move(outcome.output);
  if (outcome.errors.starts_with("usage:")) throw std::runtime_error("git diff does not take these revisions together");
  const std::string_view advice =
      "; this clone is shallow, so deepen it with 'git fetch --unshallow' and fetch the other branch (in CI: "
      "fetch-depth: 0, or GIT_DEPTH: 0)";
  throw std::runtime_error(outcome.message().append(repository.is_shallow && !range.operands.empty() ? advice : ""));
}

struct Entry {
  std::string mode;
  std::string id;
  std::string path;

  [[nodiscard]] bool exists() const { return mode != "000000" && mode != "160000"; }
  [[nodiscard]] bool is_in_work_tree() const { return id.find_first_not_of('0') == std::string::npos; }
};

struct Record {
  Entry before;
  Entry after;
  bool is_unmerged = false;
};

/// Each is ":MODE MODE ID ID STATUS" and a path, or two for a rename. One with several parents starts with "::".
std::vector<Record> read_records(const std::string& raw) {
  std::istringstream fields(raw);
  std::vector<Record> records;
  for (std::string header; std::getline(fields, header, '\0');) {
    Record& record = records.emplace_back();
    std::string status;
    std::istringstream(header.substr(1)) >> record.before.mode >> record.after.mode >> record.before.id >>
        record.after.id >> status;
    record.is_unmerged = header.starts_with("::") || status == "U";
    std::getline(fields, record.before.path, '\0');
    record.after.path = record.before.path;
    if (!record.is_unmerged && status.starts_with('R')) std::getline(fields, record.after.path, '\0');
  }
  std::ranges::stable_sort(records, {}, [](const Record& record) { return record.after.path; });
  return records;
}

/// As git would store it: a checkout may have turned LF into CRLF.
std::string read_work_tree(const std::string& path, bool is_link) {
  if (is_link) return fs::read_symlink(path);
  std::string bytes = text::read_file(path).bytes;
  if (bytes.find("\r\n") == std::string::npos) return bytes;
  std::string converted;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (bytes[at] != '\r' || bytes[at + 1] != '\n') converted += bytes[at];
  }
  const bool is_converted =
      ask_git({"hash-object", "--", path}) == ask_git({"hash-object", "--no-filters", "--stdin"}, converted);
  return is_converted ? converted : bytes;
}

std::optional<StoredFile> stored_file(const Entry& entry, const Repository& repository,
                                      const std::shared_ptr<const Blobs>& blobs) {
  if (!entry.exists()) return std::nullopt;
  const auto read = [entry, blobs, path = repository.way_up + entry.path] {
    return entry.is_in_work_tree() ? read_work_tree(path, entry.mode == "120000") : blobs->read(entry.id, entry.path);
  };
  return StoredFile{entry.path, read, entry.mode};
}

}  // namespace

std::vector<FilePair> changed_files(GitRange range, const Selection& selection, std::vector<Trouble>& troubles) {
  const Repository repository = find_repository();
  separate_paths(range);
  std::set<std::string> named;
  for (const std::string& path : *range.paths) named.insert((fs::path(repository.way_down) / path).lexically_normal());
  const auto is_wanted = [&](const std::string& path) {
    return selection.selects(path) || (named.contains(path) && !selection.excludes(path));
  };

  std::vector<Record> records = read_records(raw_diff(range, repository));
  std::erase_if(records,
                [&](const Record& record) { return !is_wanted(record.before.path) && !is_wanted(record.after.path); });
  std::set<std::string> unmerged;
  std::set<std::string> ids;
  for (const Record& record : records) {
    if (record.is_unmerged) unmerged.insert(record.after.path);
    for (const Entry* entry : {&record.before, &record.after}) {
      if (!record.is_unmerged && entry->exists() && !entry->is_in_work_tree()) ids.insert(entry->id);
    }
  }
  for (const std::string& path : unmerged)
    troubles.push_back({path, path + ": unmerged; resolve its conflict and add it"});

  const auto blobs = std::make_shared<const Blobs>(ids);
  std::vector<FilePair> pairs;
  for (const Record& record : records) {
    if (unmerged.contains(record.after.path) || (!record.before.exists() && !record.after.exists())) continue;
    pairs.push_back({stored_file(record.before, repository, blobs), stored_file(record.after, repository, blobs),
                     repository.way_up + record.after.path, record.before.path != record.after.path});
  }
  return pairs;
}

}  // namespace sqldistill::project
