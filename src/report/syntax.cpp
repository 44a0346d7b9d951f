#include "report/syntax.h"

#include <algorithm>

#include "text/ascii.h"

namespace sqldistill::report {
namespace {

using tree::Kind;

Syntax syntax_of_leaf(Kind kind, std::string_view text) {
  if (text.starts_with("{{") || text.starts_with("{%") || text.starts_with("${")) return Syntax::tag;
  switch (kind) {
    case Kind::string:
    case Kind::bare_string: return Syntax::string;
    case Kind::number:
    case Kind::constant: return Syntax::number;
    case Kind::function_name: return Syntax::function;
    case Kind::type_name: return Syntax::type;
    case Kind::variable:
    case Kind::parameter: return Syntax::variable;
    case Kind::template_:
    case Kind::fragment:
    case Kind::directive:
    case Kind::client_command: return Syntax::tag;
    case Kind::word:
    case Kind::data:
    case Kind::column:
    case Kind::column_name:
    case Kind::table_name:
    case Kind::field_name:
    case Kind::path_key:
    case Kind::collation:
    case Kind::alias:
    case Kind::table_alias:
    case Kind::star:
    case Kind::name: return Syntax::plain;
    default: return Syntax::keyword;
  }
}

}  // namespace

std::vector<Syntax> classify_syntax(const compare::Version& version) {
  const std::string_view text = version.source.text();
  // A word that is in no leaf is a keyword that the kind of a node implies.
  std::vector<Syntax> classes(text.size());
  std::ranges::transform(text, classes.begin(),
                         [](char c) { return text::is_word_part(c) ? Syntax::keyword : Syntax::plain; });
  const auto paint = [&](text::Span span, Syntax syntax) {
    std::fill(classes.begin() + span.begin, classes.begin() + span.end, syntax);
  };
  const tree::Tree& tree = version.tree;
  for (tree::NodeId node = tree::root + 1; node < tree.node_count(); ++node) {
    if (!tree.is_leaf(node)) continue;
    const Syntax syntax = syntax_of_leaf(tree.kind(node), tree.span(node).in(text));
    if (syntax != Syntax::keyword) paint(tree.span(node), syntax);
  }
  for (const tree::Comment& comment : tree.comments()) paint(comment.span, Syntax::comment);
  return classes;
}

}  // namespace sqldistill::report
