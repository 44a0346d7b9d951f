#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "compare/changes/parts.h"

// One part in the words of SQL.
namespace sqldistill::compare::changes {

/// The second half of a change's kind.
enum class Action : std::uint8_t { added, removed, changed, moved };

struct Phrase {
  Topic topic = Topic::statement;
  Action action = Action::changed;
  std::string text;
};

Phrase phrase_of(const Sides& sides, const Part& part);

/// "x became y" for a new node and its partner, if it has one and both can be quoted whole.
std::optional<std::string> before_and_after(const Sides& sides, tree::NodeId new_node);

/// What a name defines, such as "CTE" or "alias". Empty for one that only refers to something.
std::string_view defined_by(const tree::Tree& tree, tree::NodeId name);

}  // namespace sqldistill::compare::changes
