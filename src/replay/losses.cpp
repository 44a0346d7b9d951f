#include "replay/losses.h"

#include "catalog/types.h"
#include "syntax/statement_view.h"

namespace sqldistill::replay {

using tree::Kind;
using tree::NodeId;

bool may_lose_values(const std::string& old_type, const std::string& new_type) {
  if (old_type == new_type || catalog::resizing_of(old_type, new_type) == catalog::Resizing::widened) return false;
  // An ENUM may gain labels at its end.
  if (old_type.starts_with("enum(") && new_type.starts_with(old_type.substr(0, old_type.size() - 1) + ','))
    return false;
  const bool is_unbounded_text = new_type == "longtext" || ((new_type == "text" || new_type == "varchar") &&
                                                            !old_type.ends_with("text") && !old_type.ends_with("blob"));
  return !is_unbounded_text && !(new_type == "numeric" && old_type.starts_with("numeric"));
}

bool is_loss(const tree::Tree& tree, NodeId node) {
  const auto says = [&](const char* word) { return syntax::says(tree, node, word); };
  switch (tree.kind(node)) {
    case Kind::truncate:
    case Kind::drop_column: return true;
    case Kind::drop:
      return !says("TEMPORARY") && (says("TABLE") || says("DATABASE") || says("SCHEMA") ||
                                    ((says("TYPE") || says("DOMAIN")) && says("CASCADE")));
    case Kind::create_table: return says("REPLACE");
    case Kind::table_action: return (says("DROP") || says("TRUNCATE")) && says("PARTITION");
    case Kind::delete_: {
      const NodeId where = tree.child(node, Kind::where);
      if (where == tree::no_node) return tree.child(node, Kind::limit) == tree::no_node;
      // As in WHERE TRUE and WHERE 1 = 1.
      for (NodeId part = where; part < tree.end(where); ++part) {
        if (tree.kind(part) == Kind::column || tree.kind(part) == Kind::parameter ||
            tree.kind(part) == Kind::variable || tree.kind(part) == Kind::keyword || tree.value(part) == "FALSE")
          return false;
      }
      return true;
    }
    default: return false;
  }
}

bool runs_later(Kind kind) {
  return kind == Kind::create_routine || kind == Kind::create_trigger || kind == Kind::create_package ||
         kind == Kind::create_object || kind == Kind::template_block;
}

bool throws_data_away(const tree::Tree& tree, NodeId top) {
  for (NodeId node = top; node < tree.end(top); node = runs_later(tree.kind(node)) ? tree.end(node) : node + 1) {
    if (is_loss(tree, node)) return true;
  }
  return false;
}

}  // namespace sqldistill::replay
