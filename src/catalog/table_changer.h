#pragma once

#include <string>

#include "catalog/table_reader.h"
#include "sql/dialect.h"

namespace sqldistill::catalog {

/// Follows the actions of ALTER TABLE that drop, rename or redefine a part of a table. Where it cannot tell which key
/// is meant, it takes all of them away.
class TableChanger : TableReader {
 public:
  TableChanger(const tree::Tree& tree, Place place, sql::Dialect dialect, Table& table)
      : TableReader(tree, std::move(place)), dialect_(dialect), table_(table) {}

  /// Returns false if it does not understand the action. Nothing about the table can be trusted then.
  bool apply(tree::NodeId action);
  /// Whether a foreign key to this table may have gone, or may name a column that has.
  [[nodiscard]] bool breaks_references() const { return breaks_references_; }

 private:
  bool alter_column(tree::NodeId action);
  bool redefine_column(tree::NodeId action, tree::NodeId definition);
  bool drop_column(tree::NodeId action);
  bool rename(tree::NodeId action);
  void drop_constraint(tree::NodeId action);
  void erase_column(std::size_t index);
  [[nodiscard]] Column* column_named_by(tree::NodeId name);

  sql::Dialect dialect_;
  Table& table_;
  bool breaks_references_ = false;
};

/// Notes what a later DROP needs to know about the constraints in a CREATE TABLE or an action of ALTER TABLE.
void note_constraints(const tree::Tree& tree, tree::NodeId owner, Table& table);

}  // namespace sqldistill::catalog
