#include "project/impact/scripts.h"

#include <algorithm>
#include <array>

#include "compare/changes/roles.h"
#include "meaning/bindings.h"
#include "meaning/names.h"
#include "text/ascii.h"

namespace sqldistill::project::impact {
namespace scripts {
namespace {

using tree::Kind;
using tree::no_node;
using tree::NodeId;

bool is_plain_tag(const tree::Tree& tree, NodeId node) {
  const std::string_view value = tree.value(node);
  if (tree.kind(node) == Kind::table_name) return value == "{{ this }}";
  return tree.kind(node) == Kind::template_ &&
         (value.starts_with("{{ config(") || text::is_one_of(compare::changes::tag_word(tree, node), {"if", "endif"}));
}

/// Whether it reads columns by position, by pattern or through a name that it defines on the way.
bool hides_reads(const tree::Tree& tree, NodeId node) {
  const std::string_view value = tree.value(node);
  switch (tree.kind(node)) {
    case Kind::parameter:
    case Kind::variable: return value.starts_with('$') || value.starts_with('#');
    case Kind::column:
      return value.starts_with('#') || value.starts_with('$') || value.find(".$") != std::string_view::npos ||
             value.find_first_of("*+?|") != std::string_view::npos;
    case Kind::function_name: return text::is_one_of(value, {"identifier", "columns", "table"});
    case Kind::operator_: return value == ":=" || value == "#";
    case Kind::keyword: return value == "APPLY";
    case Kind::cte: return tree.child(node, Kind::cte_body) == no_node;
    case Kind::list_item: return true;
    default: return false;
  }
}

/// Whether all that it reads is in its tree.
bool is_traceable(const tree::Tree& tree, NodeId top) {
  for (NodeId node = top; node < tree.end(top); ++node) {
    const Kind kind = tree.kind(node);
    if (kind == Kind::unparsed || kind == Kind::template_block || kind == Kind::template_branch ||
        hides_reads(tree, node))
      return false;
    if (tree.is_leaf(node) && kind != Kind::directive && meaning::find_tag(tree, node) != no_node &&
        !is_plain_tag(tree, node))
      return false;
  }
  return true;
}

/// The leaf that names the table which a statement makes or changes, or `no_node`.
NodeId written_table(const tree::Tree& tree, NodeId node) {
  using enum Kind;
  constexpr std::array writers{create_table, create_view, insert, update, delete_, merge, alter_table, truncate, drop};
  if (std::ranges::count(writers, tree.kind(node)) > 0) return meaning::naming_leaf(tree, node);
  if (tree.kind(node) == copy || tree.kind(node) == rename || tree.kind(node) == target)
    return tree.kind(tree.parent(node)) == insert || tree.kind(tree.parent(node)) == merge
               ? no_node
               : tree.child(node, table_name);
  return tree.kind(node) == into_target && tree.parent(tree.parent(tree.parent(tree.parent(node)))) == tree::root
             ? tree.child(node, table_name)
             : no_node;
}

/// The table that a statement which does not parse seems to write. Empty if there is none.
std::string guess_written_table(const tree::Tree& tree, NodeId unparsed) {
  const auto is_at = [&](NodeId node, std::initializer_list<std::string_view> words) {
    return node < tree.end(unparsed) && text::is_one_of(tree.value(node), words);
  };
  NodeId node = unparsed + 1;
  if (!is_at(node, {"insert", "replace", "merge", "update", "delete", "create", "with"})) return "";
  const bool is_delete = is_at(node, {"delete"});
  while (node < tree.end(unparsed) && !is_at(node, {"insert", "merge", "into", "update", "table", "view"}) &&
         !(is_delete && is_at(node, {"from"})))
    ++node;
  for (++node; is_at(node, {"into", "ignore", "overwrite", "table", "only", "if", "not", "exists"});) ++node;
  std::string name;
  for (; node < tree.end(unparsed) && tree.kind(node) == Kind::word; node += 2) {
    name += meaning::loose_name(tree.value(node));
    if (!is_at(node + 1, {"."})) return name;
    name += '.';
  }
  return "";
}

/// Whether the values decide which rows go in.
bool drops_rows(const tree::Tree& tree, NodeId statement) {
  const std::string_view words = tree.value(statement + 1);
  return tree.kind(statement) == Kind::insert &&
         std::ranges::any_of(std::array{"IGNORE", "REPLACE", "UPSERT", "ALL", "FIRST"},
                             [&](const char* word) { return words.find(word) != std::string_view::npos; });
}

bool is_temporary(const tree::Tree& tree, const Definition& definition) {
  return definition.table.starts_with('#') ||
         tree.value(definition.statement + 1).find("TEMP") != std::string_view::npos;
}

void read_statement(const tree::Tree& tree, NodeId statement, Content& content) {
  const Kind kind = tree.kind(statement);
  const std::size_t count = content.definitions.size();
  for (NodeId node = statement; node < tree.end(statement); ++node) {
    const NodeId name = written_table(tree, node);
    if (name == no_node) continue;
    const bool only_selects =
        node == statement && (kind == Kind::create_table || kind == Kind::create_view || kind == Kind::insert) &&
        tree.child(node, Kind::conflict) == no_node && !drops_rows(tree, node) && is_traceable(tree, statement);
    content.definitions.push_back(
        {meaning::loose_name(tree.value(name)), statement, only_selects ? tree.child(node, Kind::query) : no_node});
  }
  if (std::string name = kind == Kind::unparsed ? guess_written_table(tree, statement) : ""; !name.empty())
    content.definitions.push_back({std::move(name), statement});
  if (kind == Kind::create_routine) content.routines.push_back(statement);
  const bool is_known = kind == Kind::create_routine || kind == Kind::missing_semicolon || kind == Kind::symbol ||
                        content.definitions.size() > count;
  if (!is_known) content.others.push_back(statement);
}

}  // namespace
}  // namespace scripts

void read_script(const File& file, text::Source source, Content& content) {
  std::vector<std::string> snapshots;
  bool has_blocks = false;
  for (const Block& block : find_blocks(source.text())) {
    has_blocks = true;
    if (block.keyword == "snapshot") snapshots.push_back(block.name);
    if (block.keyword.starts_with("ma"))
      content.macros.push_back(
          {block.name, std::string(block.text), read_template(block.text), block.keyword != "macro"});
  }
  content.tags = read_tags(source.text());
  if (content.tags.words.contains("config")) content.config = read_config(source.text());
  const tree::Tree& tree =
      content.sql.emplace(compare::read_version(std::move(source), parse_options(file.options, file.dialect)))
          .version.tree;
  for (std::string& name : snapshots) content.definitions.push_back({std::move(name)});
  const bool builds_nothing =
      text::is_one_of(file.top_folder, {"macros", "tests", "data-tests", "analyses", "analysis", "docs"});
  const bool has_query = tree.child(tree::root, tree::Kind::query) != tree::no_node;
  if (!snapshots.empty() || builds_nothing ||
      (has_blocks && (file.path.find("macros/") != std::string::npos || !has_query)))
    return;

  const bool is_dbt = file.project || !content.tags.refs.empty() || !content.tags.sources.empty() ||
                      content.tags.words.contains("config");
  if (!is_dbt) {
    for (const tree::NodeId statement : tree.children(tree::root)) scripts::read_statement(tree, statement, content);
    const bool ends_in_query = !content.others.empty() && (tree.kind(content.others.back()) == tree::Kind::query ||
                                                           tree.kind(content.others.back()) == tree::Kind::unparsed);
    if (!ends_in_query || !std::ranges::all_of(content.definitions,
                                               [&](const Definition& one) { return scripts::is_temporary(tree, one); }))
      return;
    content.others.clear();
  }
  const auto statements =
      std::ranges::count_if(tree.children(tree::root), [&](tree::NodeId node) { return !tree.is_leaf(node); });
  const bool is_plain = statements == 1 && scripts::is_traceable(tree, tree::root);
  content.definitions.push_back(
      {file.stem(), tree::root, is_plain ? tree.child(tree::root, tree::Kind::query) : tree::no_node});
}

}  // namespace sqldistill::project::impact
