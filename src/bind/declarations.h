#pragma once

#include <deque>
#include <set>
#include <string>
#include <unordered_map>

#include "bind/variables.h"

namespace sqldistill::bind {

struct Declared {
  enum class Sort : std::uint8_t {
    local,
    named,  ///< A parameter, a cursor or the like, whose name counts.
    label,  ///< Of a block or a routine. It only qualifies other names.
  };

  Sort sort = Sort::named;
  std::string_view spelling{};
  tree::NodeId name = tree::no_node;   ///< `no_node` for one that the language declares.
  tree::NodeId owner = tree::no_node;  ///< The block, loop or routine that it ends with.
  tree::NodeId visible_from = 0;
  bool is_scalar = true;
  bool is_record = false;  ///< It takes its fields from the query that fills it.
  std::vector<tree::NodeId> uses{};
};

/// All that a routine declares, with its scopes.
class Declarations {
 public:
  Declarations(const tree::Tree& tree, tree::NodeId routine, const sql::Dialect& dialect, Language language);

  /// The innermost one with this `loose_name` that the node sees, or null.
  Declared* find(const std::string& key, tree::NodeId node);
  /// Whether the node stands in a block that only later declares the name. Languages differ on what it then means.
  [[nodiscard]] bool comes_too_early(const std::string& key, tree::NodeId node) const;
  [[nodiscard]] bool declares_at(tree::NodeId node) const { return names_.contains(node); }
  [[nodiscard]] bool is_label(const std::string& key) const { return labels_.contains(key); }
  /// Makes the name count for every variable that has it.
  void keep_name(const std::string& key);
  [[nodiscard]] std::vector<Local> locals() const;

 private:
  void declare_own_names();
  void read(tree::NodeId node);
  void read_declaration(tree::NodeId declaration);
  void read_parameter(tree::NodeId parameter);
  void read_loop_range(tree::NodeId range);
  /// Declares each name among the children of the holder.
  void declare_names(tree::NodeId holder, Declared pattern);
  void declare(Declared declared);
  [[nodiscard]] bool is_private(tree::NodeId owner) const;

  const tree::Tree& tree_;
  tree::NodeId routine_;
  const sql::Dialect& dialect_;
  Language language_;
  std::deque<Declared> all_;
  std::unordered_map<std::string, std::vector<Declared*>> by_key_;
  std::set<tree::NodeId> names_;
  std::set<std::string> labels_;
  std::set<std::string> kept_;
  bool keeps_all_names_ = false;
};

}  // namespace sqldistill::bind
