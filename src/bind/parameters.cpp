#include "bind/parameters.h"

#include <algorithm>

#include "text/ascii.h"

namespace sqldistill::bind {

std::string sqlc_parameter(const sql::Dialect& dialect, const tree::Tree& tree, tree::NodeId node) {
  using tree::Kind;
  using namespace sql::in;
  if (tree.kind(node) != Kind::call || tree.size(node) != 4 || tree.kind(node + 2) != Kind::arguments ||
      !dialect.is_in(postgres | mysql | sqlite | generic))
    return "";
  const std::string_view function = tree.value(node + 1);
  if (function != "sqlc.arg" && function != "sqlc.narg" && function != "sqlc.slice") return "";
  if (tree.kind(node + 3) != Kind::column && tree.kind(node + 3) != Kind::string) return "";
  const std::string_view written = tree.value(node + 3);
  const std::string_view name = text::unquoted(written);
  if (name.empty() || !std::ranges::all_of(name, text::is_word_part)) return "";
  // Whether capitals survive depends on the quotes and on the engine.
  const bool has_capitals = std::ranges::any_of(name, text::is_upper);
  const bool is_slice = function == "sqlc.slice";
  if (!is_slice && !has_capitals && dialect.is_in(postgres | sqlite)) return '@' + std::string(name);
  return (is_slice ? "sqlc.slice(" : "sqlc.arg(") + std::string(has_capitals ? written : name) + ')';
}

}  // namespace sqldistill::bind
