#include "prove/forms.h"

#include <functional>

#include "prove/judge.h"
#include "prove/lower/statement.h"
#include "prove/printer.h"
#include "prove/query_sets.h"
#include "prove/script_cursor.h"

namespace sqldistill::prove {
namespace {

using tree::NodeId;

void append_field(std::string& code, std::string_view text) {
  code.append(std::to_string(text.size())).append(":").append(text);
}

void append_subtree(std::string& code, const tree::Tree& tree, NodeId top) {
  for (NodeId node = top; node < tree.end(top); ++node) {
    code.append(name_of(tree.kind(node))).append(" ").append(std::to_string(tree.size(node))).append(" ");
    append_field(code, tree.value(node));
  }
}

/// A term that occurs again is given by its number, so the text stays as small as the shared form.
// NOLINTNEXTLINE(misc-no-recursion): bounded by the height of terms.
void append_term(std::string& code, Term term, std::unordered_map<Term, std::size_t>& numbers) {
  const auto [entry, is_new] = numbers.emplace(term, numbers.size());
  if (!is_new) {
    code.append("^").append(std::to_string(entry->second)).append(" ");
    return;
  }
  code += '(';
  for (const unsigned number : {static_cast<unsigned>(term->op), static_cast<unsigned>(term->family), term->flags}) {
    code.append(std::to_string(number)).append(" ");
  }
  append_field(code, term->text);
  for (const Term child : term->children) append_term(code, child, numbers);
  code += ')';
}

/// Each statement has its own budget, and comes without a form if it uses that up.
void for_each_form(const Script& script, const Assumptions& assumptions,
                   const std::function<void(Context&, NodeId, Term)>& use) {
  const bool may_rely = !has_defining_query(script.tree);
  for (ScriptCursor cursor(statements_of(script.tree), assumptions); cursor.left() > 0; cursor.advance()) {
    Context context(assumptions);
    context.pool.allow(proof_budget);
    try {
      const StatementOptions options = cursor.neighbours.options_for(cursor.at);
      cursor.tables.rely_on(may_rely ? cursor.neighbours.reliance_for(cursor.at) : catalog::Reliance::nothing);
      use(context, cursor.node(),
          canonical_statement(context, lower_statement(context, script, cursor.node(), cursor.tables, options)));
    } catch (const OutOfBudget&) {
      use(context, cursor.node(), nullptr);
    }
  }
}

}  // namespace

std::string encode_tree(const tree::Tree& tree) {
  std::string code;
  append_subtree(code, tree, tree::root);
  return code;
}

std::string encode_canonical_form(const tree::Tree& tree, const Assumptions& assumptions) {
  std::string code;
  for_each_form({tree}, assumptions, [&](Context&, NodeId statement, Term form) {
    std::unordered_map<Term, std::size_t> numbers;
    form == nullptr ? append_subtree(code, tree, statement) : append_term(code, form, numbers);
    code += ';';
  });
  return code;
}

std::string print_canonical_form(const tree::Tree& tree, std::string_view source, const Assumptions& assumptions) {
  std::string text;
  for_each_form({tree, source}, assumptions, [&](Context& context, NodeId statement, Term form) {
    text += form == nullptr ? std::string(tree.span(statement).in(source)) : print_statement(context, form);
    const bool is_statement = !tree.is_leaf(statement) && tree.kind(statement) != tree::Kind::template_block;
    text += is_statement ? ";\n" : "\n";
  });
  return text;
}

}  // namespace sqldistill::prove
