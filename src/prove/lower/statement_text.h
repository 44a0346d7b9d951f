#pragma once

#include <map>
#include <span>
#include <vector>

#include "bind/name_use.h"
#include "prove/lower/statement.h"

namespace sqldistill::prove {

/// Terms for the parts of a statement that are kept as they are written.
class StatementText {
 public:
  using Nodes = std::vector<tree::NodeId>;

  StatementText(Context& context, const Script& script, tree::NodeId statement);

  /// The nodes as they are, but for those that are replaced by terms, or that are read as some other leaf.
  Term verbatim(const Nodes& nodes, const std::map<tree::NodeId, Term>& replaced = {},
                const std::map<tree::NodeId, tree::NodeId>& read_as = {});
  /// The same for the whole of a CREATE TABLE or CREATE VIEW, with its options in a fixed order.
  Term definition(const std::map<tree::NodeId, Term>& replaced);
  /// As `verbatim`, but for what `plain_form` leaves out.
  Term plain(const Nodes& nodes, std::span<const bind::NameUse> uses);

  /// From 1; 0 where its place does not count.
  [[nodiscard]] std::size_t parameter_number(tree::NodeId node) const;
  [[nodiscard]] bool has_numbered_parameters() const { return !parameter_numbers_.empty(); }

 private:
  /// Opens the node in the code, and returns the next one to add.
  tree::NodeId add_node(std::string& code, tree::NodeId node,
                        const std::map<tree::NodeId, tree::NodeId>& read_as) const;
  void number_parameters();
  [[nodiscard]] bool is_named_query() const;

  Context& context_;
  const tree::Tree& tree_;
  std::string_view source_;
  tree::NodeId statement_;
  std::map<tree::NodeId, std::size_t> parameter_numbers_;
  std::map<tree::NodeId, std::string> first_sqlc_uses_;  ///< With the names of their parameters.
};

}  // namespace sqldistill::prove
