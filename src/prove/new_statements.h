#pragma once

#include <optional>
#include <set>
#include <string>

#include "prove/companions.h"
#include "prove/script_cursor.h"

namespace sqldistill::prove {

/// Decides which statements that only the new script has do nothing but add.
class NewStatements {
 public:
  NewStatements(Context& context, ScriptCursor& old_script, ScriptCursor& new_script)
      : context_(context), old_(old_script), new_(new_script) {}

  /// Of the next new statement. If it does, it is taken to be part of the script from here on.
  bool only_adds();
  /// The new table that the last accepted statement fills or makes unique, if that can raise an error. Else empty.
  [[nodiscard]] std::string_view fallible_table() const { return fallible_table_; }
  /// The next statement gives its table or view this column.
  void note_column(std::string_view column) { companions_.add_column(column); }

 private:
  bool disturbs_neighbours();
  bool disturbs_transaction();
  [[nodiscard]] bool breaks_batch() const;
  bool hides_other_table();
  bool is_out_of_place();
  bool conflicts_with_open_transaction();
  bool can_take_columns(const std::string& table, std::size_t count);
  bool reads_only_harmless_views();
  bool query_is_harmless(tree::NodeId statement, const StatementOptions& options);
  bool takes_free_names();
  [[nodiscard]] bool is_named_in_old_script(const std::string& key) const;
  bool adds_unknown_columns(const std::string& table, const std::vector<std::string>& columns);
  bool runs_harmlessly(const StatementOptions& options);
  bool continues_addition();
  bool indexes_new_table();

  Context& context_;
  ScriptCursor& old_;
  ScriptCursor& new_;
  Companions companions_{context_, old_, new_};
  std::optional<std::size_t> last_addition_;
  std::string_view fallible_table_;
  std::set<std::string> constraints_;                      ///< The names of the new constraints and indexes.
  std::set<std::string> tables_;                           ///< That were created, by `table_key`.
  std::set<std::string> filled_tables_;                    ///< Those of them that have rows from the start.
  std::set<std::pair<std::string, std::string>> columns_;  ///< That were added, with their tables.
};

}  // namespace sqldistill::prove
