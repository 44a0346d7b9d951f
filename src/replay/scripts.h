#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sql/dialect_name.h"
#include "text/source.h"

// The texts that catalogs are built from: dumps, migrations and folders of them.
namespace sqldistill::replay {

/// The dialect of the tool that wrote it, if the text is a dump. It goes by the tool's header.
std::optional<sql::DialectId> dialect_of_dump(std::string_view text);
bool is_dump_of_mariadb(std::string_view text);

/// The stretches of a migration of goose or dbmate that undo it.
std::vector<text::Span> down_parts(std::string_view text);
/// Whether the whole file undoes a migration, as `3_add.down.sql` and Flyway's `U3__add.sql` do.
bool is_down_migration(std::string_view path);

/// The text that a server runs, at the same offsets: without the down parts, and with MySQL's `/*! */` opened.
std::string as_executed(std::string_view text, bool is_mysql);

/// Puts the paths of a folder's files in the order in which their tool runs them, and leaves out those that it skips.
void order_migrations(std::vector<std::string>& paths);
/// One script, in which a comment names each file by what follows the first `folder_size` bytes of its path.
std::string join_migrations(const std::vector<text::Source>& files, std::size_t folder_size);

struct MigrationPlace {
  std::string file;
  std::uint32_t line;
};
/// Of an offset in such a script. Nothing for any other text.
std::optional<MigrationPlace> place_in_migrations(std::string_view text, text::Offset offset);

}  // namespace sqldistill::replay
