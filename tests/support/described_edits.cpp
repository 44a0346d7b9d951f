#include "support/described_edits.h"

#include <stdexcept>

#include "edit/apply.h"
#include "edit/script.h"
#include "match/distiller.h"
#include "support/from_notation.h"

namespace sqldistill::support {

Version sketched(std::string_view notation) { return {std::string(notation), from_notation(notation)}; }

std::vector<std::string> describe(const Version& before, const Version& after, std::span<const edit::Edit> edits) {
  std::vector<std::string> lines;
  for (const edit::Edit& edit : edits) {
    std::string line = std::string(edit::name_of(edit.op)) + ' ';
    if (edit.op == edit::Op::update) {
      line.append(before.tree.value(edit.old_node)).append(" -> ").append(after.tree.value(edit.new_node));
    } else if (edit.op == edit::Op::insert) {
      line.append(after.tree.span(edit.new_node).in(after.text));
    } else {
      line.append(before.tree.span(edit.old_node).in(before.text));
    }
    lines.push_back(std::move(line));
  }
  return lines;
}

bool script_applies(const tree::Tree& old_tree, const tree::Tree& new_tree, const match::Mapping& mapping) {
  return tree::same_tree(edit::apply(old_tree, edit::make_script(old_tree, new_tree, mapping)), new_tree);
}

std::vector<edit::Edit> distilled_edits(const Version& before, const Version& after) {
  const match::Mapping mapping = match::distill(before.tree, after.tree);
  if (!script_applies(before.tree, after.tree, mapping)) throw std::logic_error("the script gives another tree");
  return edit::list_edits(before.tree, after.tree, mapping);
}

}  // namespace sqldistill::support
