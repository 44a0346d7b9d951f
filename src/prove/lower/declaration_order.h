#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "bind/variables.h"

namespace sqldistill::prove {

/// A name for each local variable, by the leaves that declare and use it. It depends on where the variable is used, and
/// as little as can be on what it is called and on the order of the declarations.
std::map<tree::NodeId, std::string> number_locals(const tree::Tree& tree, const bind::RoutineNames& names);

/// One of a list of declarations or statements, or one variable of a DECLARE that has several.
struct ListEntry {
  tree::NodeId node = tree::no_node;
  tree::NodeId name = tree::no_node;  ///< Set if the entry stands for this variable alone.
};

struct DeclarationContext {
  const tree::Tree& tree;
  const sql::Dialect& dialect;
  bind::Language language;
  const bind::RoutineNames& names;
  const std::map<tree::NodeId, std::string>& numbers;
  /// The routine asks how the last statement went, as with @@ERROR.
  bool watches_statements = false;
};

/// The same list, with its independent declarations in a fixed order.
std::vector<ListEntry> with_sorted_declarations(const DeclarationContext& context, std::span<const tree::NodeId> list);

}  // namespace sqldistill::prove
