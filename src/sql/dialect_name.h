#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace sqldistill::sql {

enum class DialectId : std::uint8_t {
  generic,
  postgres,
  mysql,
  sqlite,
  tsql,
  bigquery,
  snowflake,
  redshift,
  duckdb,
  spark,
  trino,
  oracle,
  clickhouse,
};
inline constexpr unsigned dialect_count = 13;

std::string_view name_of(DialectId dialect);

/// Accepts each dialect's name and its usual other names (mariadb, databricks, ...), in any case.
std::optional<DialectId> find_dialect(std::string_view name);

}  // namespace sqldistill::sql
