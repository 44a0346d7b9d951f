#pragma once

#include <string_view>

namespace sqldistill::sql {

/// Whether an engine or a well-known tool acts on this comment. It is given with its markers.
bool is_directive(std::string_view comment);

/// The same for words such as "rollback", which count only in a Liquibase changelog.
bool is_changelog_directive(std::string_view comment);

}  // namespace sqldistill::sql
