#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tree/tree.h"

// Files whose queries a program runs one at a time by their names, as with sqlc, yesql, aiosql, HugSQL and PgTyped.
namespace sqldistill::syntax {

/// A comment such as `-- name: GetUser :one`.
struct QueryHeader {
  std::string name;
  /// Equal for names that a tool may take for one, as `get-user` and `Get_User`.
  std::string key;
  /// It has nothing but `name:` and a name, so it could also be the heading of a script.
  bool is_bare = false;
  bool is_of_sqlc = false;
};

std::optional<QueryHeader> query_header(const tree::Tree& tree, tree::NodeId node);

struct NamedQuery {
  QueryHeader header;
  tree::NodeId header_node;
  std::vector<tree::NodeId> statements{};
};

struct QuerySet {
  /// The definitions before the first name, which sqlc reads as the schema.
  std::vector<tree::NodeId> schema{};
  std::vector<NamedQuery> queries{};
};

/// Nothing if the file has no named query or may be run as a script, or if it is unclear where a query ends.
std::optional<QuerySet> read_query_set(const tree::Tree& tree);

}  // namespace sqldistill::syntax
