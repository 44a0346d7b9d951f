#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "syntax/statement_view.h"

// Statements that the grammar keeps as words, and that give an object an owner, privileges or a comment.
namespace sqldistill::syntax {

struct Annotation {
  enum class Kind : std::uint8_t { owner, grant, revoke, comment };

  Kind kind;
  /// TABLE, VIEW, MATERIALIZED VIEW, INDEX, SEQUENCE, TYPE or FUNCTION. Empty for a privilege that does not say.
  std::string object{};
  /// With their qualifiers and quotes. For a comment on a column, its table.
  std::vector<std::string> targets{};
  /// By their `loose_name`.
  std::vector<std::string> columns{};
  std::vector<std::string> roles{};
};

/// Nothing for any other statement, for one about a whole schema, and for one with further clauses.
std::optional<Annotation> read_annotation(const StatementView& statement);

/// Joins the words of a name such as `s . t` that starts at `node`, and moves `node` past them. Empty if there is none.
std::string take_dotted_name(const tree::Tree& tree, tree::NodeId& node, tree::NodeId end);

/// As `mentions`, but the text of a COMMENT names nothing.
bool names_object(const StatementView& statement, std::string_view key);

}  // namespace sqldistill::syntax
