#pragma once

#include <set>
#include <string>

#include "bind/variables.h"

// Whether a name can be a variable where it stands, and what else it could be there.
namespace sqldistill::bind {

enum class Place : std::uint8_t {
  value,  ///< A variable is read or assigned there.
  other,  ///< It is never a variable, as the column after an UPDATE's SET is not.
  doubtful,
};

/// Of a `column` leaf.
Place place_of(const tree::Tree& tree, tree::NodeId name, const sql::Dialect& dialect);

/// The select item without an alias that may take its name from the node, or `no_node`.
tree::NodeId item_named_after(const tree::Tree& tree, tree::NodeId node);

/// What competes with variables in one statement of SQL. Names are given by their `loose_name`.
class Rivals {
 public:
  Rivals(const tree::Tree& tree, tree::NodeId statement, const Options& options);

  /// Whether a table, an alias or a known column has the name.
  [[nodiscard]] bool has_name(const std::string& key) const { return names_.contains(key) || has_table(key); }
  [[nodiscard]] bool has_table(const std::string& key) const { return tables_.contains(key); }
  /// Whether the node sees a table whose columns are not all known.
  [[nodiscard]] bool sees_unknown_columns(tree::NodeId node, const std::string& key) const;

 private:
  void add_leaf(tree::NodeId node);
  void add_table(tree::NodeId table, const Options& options);
  [[nodiscard]] bool names_cte(tree::NodeId name) const;
  [[nodiscard]] bool makes_up_names(tree::NodeId query) const;

  const tree::Tree& tree_;
  tree::NodeId statement_;
  std::set<std::string> names_;
  std::set<std::string> tables_;
  bool has_unknown_columns_ = false;
};

}  // namespace sqldistill::bind
