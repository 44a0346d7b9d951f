#include "cli/destination.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <filesystem>
#include <utility>

#include "text/file.h"

namespace sqldistill::cli {
namespace {

using Write = std::function<void(report::Output&)>;

struct ReaderGone : std::exception {};

void check(int result, const std::string& name) {
  if (result < 0) throw text::FileError(name, errno);
}

void write_to(int descriptor, const std::string& name, const Write& write) {
  report::Output out([&](std::string_view piece) {
    while (!piece.empty()) {
      const ssize_t count = ::write(descriptor, piece.data(), piece.size());
      if (count >= 0) {
        piece.remove_prefix(static_cast<std::size_t>(count));
      } else if (errno == EPIPE) {
        throw ReaderGone();
      } else if (errno != EINTR) {
        throw text::FileError(name, errno);
      }
    }
  });
  try {
    write(out);
    out.flush();
  } catch (const ReaderGone&) {
    return;  // As with `| head`: the reader has all it wants.
  }
}

/// Runs an action when its scope ends, however it ends.
template <typename Action>
class Finally {
 public:
  explicit Finally(Action action) : action_(std::move(action)) {}
  Finally(const Finally&) = delete;
  Finally& operator=(const Finally&) = delete;
  ~Finally() { action_(); }

 private:
  Action action_;
};

mode_t mode_of_new_files() {
  const mode_t mask = umask(0);
  umask(mask);
  return 0666U & ~mask;
}

/// Through a symbolic link, it is the target that is written, even if it does not exist yet.
std::filesystem::path target_of(const std::string& path) {
  constexpr unsigned most_links = 40;
  std::filesystem::path target = path;
  std::error_code error;
  for (unsigned links = 0; std::filesystem::is_symlink(target, error); ++links) {
    if (links == most_links) throw text::FileError(path, ELOOP);
    target = target.parent_path() / std::filesystem::read_symlink(target, error);
  }
  return target;
}

void replace_file(const std::string& path, mode_t mode, const Write& write) {
  const std::filesystem::path target = target_of(path);
  std::string temporary = target.parent_path() / ".sqldistill-XXXXXX";
  const int descriptor = mkstemp(temporary.data());
  check(descriptor, path);
  bool is_renamed = false;
  const Finally clean_up([&] {
    close(descriptor);
    if (!is_renamed) unlink(temporary.c_str());
  });
  write_to(descriptor, path, write);
  check(fchmod(descriptor, mode), path);
  check(fsync(descriptor), path);
  check(std::rename(temporary.c_str(), target.c_str()), path);
  is_renamed = true;
}

void write_to_device(const std::string& path, const Write& write) {
  const int descriptor = open(path.c_str(), O_WRONLY | O_CLOEXEC);
  check(descriptor, path);
  const Finally clean_up([descriptor] { close(descriptor); });
  write_to(descriptor, path, write);
}

bool is_open_as(int descriptor, const struct stat& file) {
  struct stat opened {};
  return fstat(descriptor, &opened) == 0 && opened.st_dev == file.st_dev && opened.st_ino == file.st_ino;
}

}  // namespace

void deliver(const CommonOptions& options, const Write& write) {
  const std::string& path = options.output_path;
  if (is_standard_output(path)) {
    if (!options.quiet) write_to(STDOUT_FILENO, "standard output", write);
    return;
  }
  struct stat existing {};
  if (stat(path.c_str(), &existing) != 0) return replace_file(path, mode_of_new_files(), write);
  // /dev/stdout may lead to a log that is being appended to, which must not be replaced.
  for (const int descriptor : {STDOUT_FILENO, STDERR_FILENO}) {
    if (is_open_as(descriptor, existing)) return write_to(descriptor, path, write);
  }
  if (!S_ISREG(existing.st_mode)) return write_to_device(path, write);
  replace_file(path, existing.st_mode & 0777U, write);
}

}  // namespace sqldistill::cli
