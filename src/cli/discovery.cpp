#include "cli/discovery.h"

#include <filesystem>
#include <set>
#include <stdexcept>
#include <vector>

#include "cli/config_file.h"
#include "cli/environment.h"
#include "cli/messages.h"
#include "cli/sqlfluff.h"

namespace sqldistill::cli {
namespace {

namespace fs = std::filesystem;

/// The files of that name in the folder of `file` and in those above it, nearest first.
std::vector<fs::path> find_above(const fs::path& file, const char* name) {
  std::vector<fs::path> found;
  for (fs::path folder = file.parent_path();; folder = folder.parent_path()) {
    std::error_code unknown;
    if (fs::path candidate = folder / name; fs::is_regular_file(candidate, unknown))
      found.push_back(std::move(candidate));
    if (!folder.has_relative_path()) return found;
  }
}

Settings from_config(const fs::path& file) {
  const std::vector<fs::path> configs = find_above(file, ".sqldistill.toml");
  if (configs.empty()) return {};
  const fs::path& nearest = configs.front();
  return read_config(text::Source(text::read_file(nearest)), file.lexically_relative(nearest.parent_path()).native());
}

std::optional<sql::DialectId> dialect_from_environment() {
  const std::string_view name = environment("SQLDISTILL_DIALECT");
  if (name.empty()) return std::nullopt;
  try {
    return dialect_named(name);
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(std::string("SQLDISTILL_DIALECT: ") + error.what());
  }
}

// As in sqlfluff, a file that names no dialect inherits it from the folders above.
std::optional<sql::DialectId> dialect_from_sqlfluff(const fs::path& file, const CommonOptions& options) {
  for (const fs::path& config : find_above(file, ".sqlfluff")) {
    const auto named = find_sqlfluff_dialect(text::Source(text::read_file(config)));
    if (!named) continue;
    const auto dialect = sql::find_dialect(named->name);
    // Many files may lie under it. Callers on several threads hold a lock.
    static std::set<fs::path> warned_of;
    if (!dialect && warned_of.insert(config).second) {
      print_warning(config.native() + ':' + std::to_string(named->line) + ": dialect: sqldistill does not know '" +
                        named->name + "', and picks one from the content",
                    options);
    }
    return dialect;
  }
  return std::nullopt;
}

}  // namespace

Settings find_settings(const std::string& path, const CommonOptions& options) {
  // This fails only if the current folder is gone, and then there is nothing to find.
  std::error_code gone;
  const fs::path file = fs::absolute(path.empty() ? "./" : path, gone).lexically_normal();

  Settings settings = from_config(file);
  settings.overlay(options.settings);
  if (!options.settings.dialect) {
    if (const auto dialect = dialect_from_environment()) settings.dialect = dialect;
  }
  if (!settings.dialect) settings.dialect = dialect_from_sqlfluff(file, options);
  return settings;
}

}  // namespace sqldistill::cli
