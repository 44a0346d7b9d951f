#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/comment_pattern.h"
#include "sql/dialect_name.h"

namespace sqldistill::cli {

/// What both options and configuration files can say about how to read a file.
struct Settings {
  std::optional<sql::DialectId> dialect{};
  std::vector<CommentPattern> kept_comments{};
  std::vector<std::string> schema_paths{};

  /// Takes the dialect of `stronger`, if it has one, and adds its lists.
  void overlay(const Settings& stronger);

  /// For `sql::ParseOptions::keeps_comment`.
  [[nodiscard]] std::function<bool(std::string_view)> comment_test() const;
};

/// Throws `std::invalid_argument`, with a message that lists the dialects.
sql::DialectId dialect_named(std::string_view name);

}  // namespace sqldistill::cli
