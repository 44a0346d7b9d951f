#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "catalog/collations.h"
#include "catalog/indirect_changes.h"
#include "sql/dialect_name.h"
#include "text/source.h"
#include "tree/tree.h"

// Tables as they are declared. Names are normalized as in the tree. Whether an engine enforces a key, or takes a
// primary key to mean NOT NULL, is for the user of these facts to weigh.
namespace sqldistill::catalog {

struct Column {
  std::string name;
  /// As `spell_type` gives it; empty where there is none. " collate NAME" follows if the column, its table or its
  /// database names a collation or a character set.
  std::string type;
  bool not_null = false;
};

/// A primary key or a unique constraint.
struct Key {
  bool is_primary = false;
  std::vector<std::size_t> columns;  ///< Indices into `Table::columns`.
};

struct ForeignKey {
  std::vector<std::size_t> columns;
  std::string table;
  std::vector<std::string> table_columns;  ///< Empty for the primary key of that table.
};

struct Table {
  std::string place{};  ///< "FILE:LINE:COLUMN" of its definition.
  std::vector<Column> columns{};
  /// False where columns also come from a query or another table.
  bool has_all_columns = true;
  /// Keys on expressions, and those that are deferrable, disabled or not validated, are left out.
  std::vector<Key> keys{};
  std::vector<ForeignKey> foreign_keys{};
  /// False where its rows can break its constraints: it is foreign, has child tables, or its engine does not check.
  bool enforces_constraints = true;
  /// A policy may hide rows, so a foreign key to it does not promise a partner.
  bool hides_rows = false;
  std::string default_collation{};  ///< For its text columns. Empty if none is named.
  bool has_generated_columns = false;
  std::size_t partitions = 0;  ///< The tables that are declared or attached as its partitions.
  /// A statement may have changed or dropped it, so that only its name is left.
  bool is_forgotten = false;
  /// A statement has dropped, renamed or redefined a part of it, so its definition no longer says what it is.
  bool is_reshaped = false;
  std::map<std::string, bool> is_check{};  ///< By the names that statements gave to its constraints.
  bool has_wide_keys = false;              ///< A key may also hold other columns, and goes if one of them is dropped.
};

/// Leaves the names and types of the columns.
void drop_constraints(Table& table);

/// With or without the default schema, which dumps name and queries mostly do not.
std::vector<std::string> other_spellings(std::string_view table);

/// SQL that a schema was read from. It has what `Table` leaves out, such as checks and defaults.
struct SchemaScript {
  std::string text;
  tree::Tree tree;
};

class Schema {
 public:
  using Tables = std::map<std::string, Table, std::less<>>;

  /// Adds the tables that a script creates, as its ALTER TABLE statements leave them, and
  /// forgets those that it may change in other ways. With no dialect, one is picked from the content. Throws
  /// `text::FileError`, with the line, for a faulty definition. `place` names an offset, if the script cannot.
  void read(const text::Source& script, std::optional<sql::DialectId> dialect,
            std::function<std::string(text::Offset)> place = {});

  /// Unless it has one of that name.
  void add(std::string name, Table table) { tables_.insert({std::move(name), std::move(table)}); }

  /// Of a table that it has.
  void assume_not_null(const std::string& table, std::size_t column) {
    tables_.at(table).columns.at(column).not_null = true;
  }

  /// By its name with all the qualifiers that its definition has; null if there is none.
  [[nodiscard]] const Table* find(std::string_view name) const;
  [[nodiscard]] const Tables& tables() const { return tables_; }
  [[nodiscard]] const std::vector<std::shared_ptr<const SchemaScript>>& scripts() const { return scripts_; }
  /// By its `table_key`.
  [[nodiscard]] bool has_view(const std::string& key) const { return views_.contains(key); }

 private:
  class ScriptReader;

  Tables tables_;
  std::vector<std::shared_ptr<const SchemaScript>> scripts_;
  std::set<std::string> views_;
  DatabaseCollations collations_;
  IndirectChanges indirect_changes_;
};

}  // namespace sqldistill::catalog
