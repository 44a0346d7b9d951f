#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "plan/relation.h"

// The typed plan of one statement: what it computes, with every name resolved and nothing simplified.
namespace sqldistill::plan {

struct Assignment {
  std::string_view column;
  const Expression* value = nullptr;
};

enum class Verb : std::uint8_t { insert, update, delete_, nothing };
enum class Match : std::uint8_t { both, source_only, target_only };

/// What happens to the rows that a statement finds. Only MERGE has several, of which the first that fits counts.
struct Action {
  Verb verb = Verb::nothing;
  Match match = Match::both;
  const Expression* condition = nullptr;
  /// An INSERT without a list of columns has no names here.
  std::vector<Assignment> assignments{};
};

/// UPDATE, DELETE or MERGE.
struct Modification {
  const Relation* target = nullptr;
  const Relation* source = nullptr;  ///< The other tables, if any.
  const Expression* condition = nullptr;
  bool is_merge = false;
  std::vector<Action> actions{};
};

struct Insertion {
  std::vector<std::string_view> columns{};  ///< Empty if they are neither listed nor known.
  const Relation* rows = nullptr;
};

struct TableDefinition {
  Fields columns{};
  std::map<tree::NodeId, const Expression*> checks{};  ///< By their `check` nodes.
};

/// It points into its tree and into the tables of its catalog, which must outlive it.
struct Plan {
  Plan() = default;
  Plan(Plan&&) = default;
  Plan& operator=(Plan&&) = default;

  /// Of a query, or of a view or table that is defined by one.
  const Relation* result = nullptr;
  std::optional<Insertion> insertion{};
  std::optional<Modification> modification{};
  std::optional<TableDefinition> table{};
  std::vector<const Cte*> ctes{};  ///< Before a statement that changes rows.
  Findings findings{};
  /// It has a limit, a window or an aggregate that the order of rows can decide, or it stores its rows.
  bool observes_order = false;
  /// It makes an array of a query's rows, or inserts only one of two rows with the same key. On every engine, that
  /// shows which branch of a union comes first.
  bool shows_union_order = false;
  /// It takes rows as they come, as a LIMIT without ORDER BY does, and so shows the order of UNION ALL.
  bool shows_union_all_order = false;
  /// It has syntax that the dialect lacks, or a name that is known to be ambiguous or to be stored twice.
  bool is_rejected = false;
  /// How many spellings were read as another, as `~~` is as LIKE. It only serves to explain a proof.
  unsigned synonyms = 0;
  /// False if the statement was too large or too deep to bind whole.
  bool is_complete = true;

  std::vector<Properties> columns{};  ///< By `ColumnId`.

  // What the pointers lead to. These never move their items.
  std::deque<Expression> expressions{};
  std::deque<Call> calls{};
  std::deque<Relation> relations{};
  std::deque<Cte> definitions{};
  std::deque<std::string> texts{};
};

}  // namespace sqldistill::plan
