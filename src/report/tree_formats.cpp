#include "report/tree_formats.h"

#include "report/dot.h"
#include "report/json_values.h"
#include "report/tree_walk.h"
#include "text/escape.h"
#include "text/utf8.h"

namespace sqldistill::report {
namespace {

void write_xml_attribute(Output& out, std::string_view name, std::string_view value) {
  out << ' ' << name << "=\"";
  while (!value.empty()) {
    const auto character = text::first_character(value);
    const std::string_view piece = value.substr(0, character ? character->size : 1);
    switch (piece.front()) {
      case '&': out << "&amp;"; break;
      case '<': out << "&lt;"; break;
      case '>': out << "&gt;"; break;
      case '"': out << "&quot;"; break;
      case '\t': out << "&#9;"; break;
      case '\n': out << "&#10;"; break;
      case '\r': out << "&#13;"; break;
      // XML 1.0 cannot hold the other control characters, not even as references.
      default: out << text::escape_for_terminal(piece);
    }
    value.remove_prefix(piece.size());
  }
  out << '"';
}

void write_json_nodes(Output& out, const compare::Version& version) {
  const tree::Tree& tree = version.tree;
  const auto enter = [&](tree::NodeId node, unsigned depth) {
    if (node != tree::root) out << (tree.parent(node) == node - 1 ? "\n" : ",\n") << indentation(depth + 1);
    out << R"({"kind": ")" << name_of(tree.kind(node)) << R"(", "value": )" << JsonString{tree.value(node)}
        << R"(, "span": )" << JsonSpan{version.source, tree.span(node)} << R"(, "children": [)";
  };
  walk(tree, enter, [&](tree::NodeId /*node*/, unsigned /*depth*/) { out << "]}"; });
}

}  // namespace

void write_tree_json(Output& out, const compare::Version& version, sql::DialectId dialect) {
  out << "{\n  \"format\": " << json_format << ",\n  \"file\": " << JsonString{version.source.name()}
      << ",\n  \"dialect\": " << JsonString{name_of(dialect)} << ",\n  \"tree\": ";
  write_json_nodes(out, version);

  JsonLines comments(out << ",\n  \"comments\": ", "  ");
  for (const tree::Comment& comment : version.tree.comments()) {
    comments.next() << R"({"text": )" << JsonString{version.source.text(comment.span)} << R"(, "span": )"
                    << JsonSpan{version.source, comment.span} << '}';
  }
  comments.close();

  JsonLines unparsed(out << ",\n  \"unparsed\": ", "  ");
  for (const sql::Unparsed& region : version.unparsed) {
    unparsed.next() << '{' << JsonUnparsedFields{version.source, region} << '}';
  }
  unparsed.close();
  out << "\n}\n";
}

void write_tree_xml(Output& out, const compare::Version& version, sql::DialectId dialect) {
  const tree::Tree& tree = version.tree;
  const auto enter = [&](tree::NodeId node, unsigned depth) {
    out << indentation(depth + 1) << '<' << name_of(tree.kind(node));
    if (!tree.value(node).empty()) write_xml_attribute(out, "value", tree.value(node));
    const text::Position begin = version.source.position(tree.span(node).begin);
    const text::Position end = version.source.position(tree.span(node).end);
    out << " line=\"" << begin.line << "\" column=\"" << begin.column << "\" end-line=\"" << end.line
        << "\" end-column=\"" << end.column << (tree.is_leaf(node) ? "\"/>\n" : "\">\n");
  };
  const auto leave = [&](tree::NodeId node, unsigned depth) {
    if (!tree.is_leaf(node)) out << indentation(depth + 1) << "</" << name_of(tree.kind(node)) << ">\n";
  };
  out << "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<tree";
  write_xml_attribute(out, "file", version.source.name());
  write_xml_attribute(out, "dialect", name_of(dialect));
  out << ">\n";
  walk(tree, enter, leave);
  out << "</tree>\n";
}

void write_tree_dot(Output& out, const tree::Tree& tree) {
  out << "digraph tree {\n  ordering=out;\n  node [shape=box];\n";
  for (tree::NodeId node = 0; node < tree.node_count(); ++node) {
    out << "  n" << node << " [label=\"" << name_of(tree.kind(node));
    if (!tree.value(node).empty()) write_dot_text(out << "\\n", tree.value(node));
    out << "\"];\n";
    if (node != tree::root) out << "  n" << tree.parent(node) << " -> n" << node << ";\n";
  }
  out << "}\n";
}

}  // namespace sqldistill::report
