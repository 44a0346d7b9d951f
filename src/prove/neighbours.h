#pragma once

#include <optional>
#include <vector>

#include "prove/assumptions.h"
#include "prove/lower/statement.h"
#include "prove/object_uses.h"
#include "prove/pairing.h"
#include "prove/session.h"

namespace sqldistill::prove {

/// What the other statements of a script demand of one. A statement goes by its index.
class Neighbours {
 public:
  Neighbours(Statements script, const Assumptions& assumptions);

  [[nodiscard]] const std::vector<tree::NodeId>& statements() const { return statements_; }
  StatementOptions options_for(std::size_t index);
  /// What a proof about the statement may take from the definitions of the tables that it reads.
  catalog::Reliance reliance_for(std::size_t index);
  /// An option that may change what the statement means, or `no_node`.
  tree::NodeId unknown_setting_for(std::size_t index);
  const SessionState& session_before(std::size_t index);
  const ObjectUses& uses();

  /// Whether a tag or unparsed text next to it could be a part of it.
  [[nodiscard]] bool is_beside_tag(std::size_t index) const;
  /// Whether a later statement asks what this one did, as `@@ROWCOUNT` and `\gexec` do.
  bool is_watched(std::size_t index);
  /// Whether a later statement lists tables or columns, from `information_schema` or the like.
  bool is_catalog_read_after(std::size_t index);
  /// Whether a SET TRANSACTION follows that must be the first statement to touch the database in its transaction.
  bool precedes_set_transaction(std::size_t index);
  /// Whether a later statement drops or changes something that the object which this one creates holds on to.
  bool loses_dependency(std::size_t index);
  /// The names of what the statement needs, and the script has removed by then or only creates later.
  std::set<std::string> missing_for(std::size_t index);

 private:
  /// What is found in one pass over the statements, when it is first needed. An end is an index plus one.
  struct Survey {
    std::size_t end_of_catalog_reads = 0;
    std::size_t end_of_history_reads = 0;
    std::size_t end_of_runs = 0;  ///< Of the statements that can make a view or a routine run.
    std::vector<bool> precedes_set_transaction{};
    std::set<std::string> catalog_readers{};  ///< The views and routines that list tables or columns.
    std::set<std::string> routines{};         ///< That the script creates, by `table_key`.
  };

  bool assigns_through_view(const syntax::StatementView& statement);
  bool must_keep_definition(std::size_t index);
  bool is_row_type_changed(const std::string& type, std::size_t index);
  bool calls_redefined_function(std::size_t index);
  const Survey& survey();
  static void survey_reads(const syntax::StatementView& statement, std::size_t index, Survey& survey);

  const tree::Tree& tree_;
  sql::Dialect dialect_;
  const catalog::Schema* schema_;
  bool by_position_;
  std::vector<tree::NodeId> statements_;
  std::vector<SessionState> states_;
  std::optional<ObjectUses> uses_;
  std::optional<Survey> survey_;
};

}  // namespace sqldistill::prove
