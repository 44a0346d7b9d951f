#pragma once

#include <set>
#include <string>
#include <vector>

#include "prove/script_cursor.h"

namespace sqldistill::prove {

/// The tables and views whose columns differ between two scripts so far, and what that does to the next statement of
/// the new one. A table goes by its `table_key`.
class Reshaping {
 public:
  Reshaping(Context& context, ScriptCursor& old_script, ScriptCursor& new_script)
      : context_(context), old_(old_script), new_(new_script) {}

  void add_column(std::string_view name);
  /// What the script had defined over the table, before the statement just read, sees its new columns too. Returns
  /// false if that may change a result.
  bool reshape(const std::string& table, bool follows_readers);
  /// Its rows or values may differ too.
  void alter(const std::string& table) { altered_.insert(table); }

  bool reads_reshaped() { return reads_any(reshaped_); }
  bool reads_altered() { return reads_any(altered_); }
  /// Whether the statement depends on the columns in a way that its canonical form does not show.
  [[nodiscard]] bool cannot_follow() const;
  /// Whether the statement names each reshaped table in a way that finds its columns on both sides.
  bool knows_reshaped_tables();

 private:
  bool reads_any(const std::set<std::string>& keys);
  [[nodiscard]] bool names_new_column() const;
  [[nodiscard]] bool replaces_reshaped_view() const;
  [[nodiscard]] bool declares_inherited_column(const syntax::StatementView& child) const;
  bool follow_reshaping(const syntax::StatementView& earlier, std::size_t first, std::vector<std::string>& reached);

  Context& context_;
  ScriptCursor& old_;
  ScriptCursor& new_;
  std::set<std::string> new_columns_;  ///< Of any table or query, by `loose_name`.
  std::set<std::string> reshaped_;
  std::set<std::string> altered_;
};

}  // namespace sqldistill::prove
