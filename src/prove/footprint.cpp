#include "prove/footprint.h"

#include <algorithm>
#include <array>

#include "syntax/names.h"

namespace sqldistill::prove {
namespace footprints {
namespace {

using tree::Kind;
using tree::NodeId;

/// PostgreSQL cuts a name to 63 bytes, at the start of a character.
constexpr std::size_t longest_key = 60;
/// To make up a name that fits, it cuts the table's part too, but leaves at least this much of it.
constexpr std::size_t shortest_cut = 24;
/// What remains for a table and its columns beside an ending such as `_not_null1`.
constexpr std::size_t longest_stem = 52;

/// PostgreSQL calls the array type of `t` `_t`.
std::string key_of(std::string_view word) {
  return std::string(word.substr(std::min(word.find_first_not_of('_'), word.size()), longest_key));
}

std::string first_word_of(const std::string& name) { return name.substr(0, std::min(name.find('_'), shortest_cut)); }

bool may_be_made_up(std::string_view word) {
  constexpr std::array endings{"_seq",   "_pkey", "_key",      "_idx",  "_fkey",
                               "_check", "_excl", "_not_null", "_ibfk", "_chk"};
  return std::ranges::any_of(endings, [&](const char* ending) { return word.find(ending) != std::string_view::npos; });
}

/// Whether the name of this column can become part of a made-up one.
bool is_constrained(const tree::Tree& tree, NodeId column) {
  const NodeId holder = tree.parent(column);
  if (tree.kind(holder) != Kind::column_definition) return true;
  return std::ranges::any_of(tree.children(holder), [&](NodeId part) {
    const Kind kind = tree.kind(part);
    if (kind == Kind::type) return syntax::loose_name(tree.value(part + 1)).find("serial") != std::string::npos;
    return kind != Kind::column_name && kind != Kind::default_;
  });
}

}  // namespace
}  // namespace footprints

void Footprint::touch(std::string key, Access access) {
  Access& known = keys_.try_emplace(std::move(key), access).first->second;
  if (known != access) known = Access::write;
}

void Footprint::read_word(const std::string& word) {
  touch(footprints::key_of(word), Access::read);
  if (!footprints::may_be_made_up(word)) return;
  // `orders_id_seq` may come with the table `orders`.
  for (std::size_t end = 0; (end = word.find('_', end + 1)) < footprints::longest_key;)
    touch(footprints::key_of(word.substr(0, end)), Access::read);
  touch("cut " + footprints::first_word_of(word), Access::read);
}

void Footprint::read_names(const syntax::StatementView& statement) {
  using tree::Kind;
  const tree::Tree& tree = statement.tree();
  for (tree::NodeId node = statement.node(); node < tree.end(statement.node()); ++node) {
    const Kind kind = tree.kind(node);
    const bool is_prose = kind == Kind::string && statement.action() == syntax::Action::annotate;
    if (kind == Kind::keyword || kind == Kind::column_name || kind == Kind::number || is_prose) continue;
    for (const std::string& word : syntax::loose_words(tree.value(node))) read_word(word);
  }
}

void Footprint::write_object(std::string_view name) {
  const std::string_view last = syntax::split_name(name).back();
  for (const std::string& word : syntax::loose_words(last.substr(last.rfind('.') + 1)))
    touch(footprints::key_of(word), Access::write);
}

void Footprint::write_parts(const syntax::StatementView& statement, std::string_view table) {
  using tree::Kind;
  const tree::Tree& tree = statement.tree();
  const std::string key = syntax::table_key(table);
  std::size_t longest = key.size();
  for (tree::NodeId node = statement.node() + 1; node < tree.end(statement.node()); ++node) {
    const Kind kind = tree.kind(node);
    const bool names_part = tree.kind(tree.parent(node)) == Kind::constraint_name ||
                            (tree.kind(node - 1) == Kind::keyword && tree.value(node - 1) == "CONSTRAINT");
    if (kind == Kind::name && names_part) write_object(tree.value(node));
    const bool is_column = kind == Kind::column || kind == Kind::column_name || kind == Kind::function_name;
    if (!is_column || !footprints::is_constrained(tree, node)) continue;
    // The column `b_c` of `a` and the column `c` of `a_b` compete for `a_b_c_key`, and the later gets `a_b_c_key1`.
    const std::string column = syntax::table_key(tree.value(node));
    touch("stem " + key + '_' + footprints::first_word_of(column), Access::add);
    longest += column.size() + 1;
  }
  for (std::size_t end = key.find('_'); end != std::string::npos;) {
    end = key.find('_', end + 1);
    const std::size_t last = key.rfind('_', end - 1);
    touch("stem " + key.substr(0, std::min(end, last + 1 + footprints::shortest_cut)), Access::read);
  }
  const bool may_be_cut = key.size() > footprints::shortest_cut && longest > footprints::longest_stem;
  touch("cut " + footprints::first_word_of(key), may_be_cut ? Access::write : Access::read);
}

}  // namespace sqldistill::prove
