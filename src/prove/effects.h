#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>

#include "prove/footprint.h"
#include "sql/dialect.h"
#include "syntax/annotations.h"

namespace sqldistill::prove {

/// Reads the statements of a script in their order, and tells what each touches.
class Effects {
 public:
  /// `may_move_rows` says that nothing depends on which INSERT was the last, or on when it is committed.
  Effects(const sql::Dialect& dialect, bool may_move_rows) : dialect_(dialect), may_move_rows_(may_move_rows) {}

  /// Of the next statement. Nothing if it may touch anything.
  std::optional<Footprint> read(const syntax::StatementView& statement);

 private:
  bool add_effects(const syntax::StatementView& statement);
  bool add_table(const syntax::StatementView& statement);
  bool add_change(const syntax::StatementView& statement);
  bool add_index(const syntax::StatementView& statement);
  bool add_stored_code(const syntax::StatementView& statement);
  bool add_trigger(const syntax::StatementView& statement);
  bool add_sequence(const syntax::StatementView& statement);
  bool add_rows(const syntax::StatementView& statement);
  bool add_annotation(const syntax::Annotation& annotation);
  bool add_creation(std::string_view name, bool replaces);
  void add_dependencies(const syntax::StatementView& statement);
  void add_parts(const syntax::StatementView& statement, std::string_view table);
  void note_unknown(const syntax::StatementView& statement);
  [[nodiscard]] bool is_own(std::string_view table) const;

  const sql::Dialect& dialect_;
  bool may_move_rows_;
  Footprint footprint_;
  // By `table_key`:
  /// The exact names of those that the script has certainly created, with no parent.
  std::map<std::string, std::string> own_tables_;
  std::set<std::string> passive_tables_;  ///< An INSERT into one of these reads and changes nothing else.
  std::set<std::string> relied_on_;       ///< A view, a routine or another table may depend on its columns.
};

}  // namespace sqldistill::prove
