#include "prove/lower/option_order.h"

#include <algorithm>
#include <array>
#include <span>

#include "text/ascii.h"

namespace sqldistill::prove {
namespace {

using tree::Kind;
using tree::NodeId;
using NodeSpan = std::span<const NodeId>;

/// The forms of one option, between bars. `_` is a value, `...` further values after commas, `=?` an optional sign,
/// and `<kind>` a node of that kind.
using OptionForms = std::string_view;

constexpr auto postgres_routine_options = std::to_array<OptionForms>({
    "<language>",
    "WINDOW",
    "IMMUTABLE|STABLE|VOLATILE",
    "LEAKPROOF|NOT LEAKPROOF",
    "STRICT|CALLED ON NULL INPUT|RETURNS NULL ON NULL INPUT",
    "SECURITY _|EXTERNAL SECURITY _",
    "PARALLEL _",
    "COST _",
    "ROWS _",
    "SET _ FROM CURRENT|SET _ = _ ...|SET _ TO _ ...",
    "AS <quoted-body>|AS _ ...",
});

constexpr auto mysql_routine_options = std::to_array<OptionForms>({
    "<language>",
    "DETERMINISTIC|NOT DETERMINISTIC",
    "CONTAINS SQL|NO SQL|READS SQL DATA|MODIFIES SQL DATA",
    "SQL SECURITY _",
    "COMMENT _",
});

constexpr auto tsql_routine_options = std::to_array<OptionForms>({
    "ENCRYPTION", "RECOMPILE", "SCHEMABINDING", "NATIVE_COMPILATION", "CALLED ON NULL INPUT|RETURNS NULL ON NULL INPUT",
    "INLINE = _",
    "<keyword> _",  // EXECUTE AS
});

constexpr auto oracle_routine_options =
    std::to_array<OptionForms>({"AUTHID _", "DETERMINISTIC", "PARALLEL_ENABLE", "PIPELINED", "RESULT_CACHE"});

constexpr auto mysql_table_options = std::to_array<OptionForms>({
    "ENGINE =? _",
    "AUTO_INCREMENT =? _",
    // A later character set resets the collation in some versions.
    "CHARSET =? _|CHARACTER SET =? _|COLLATE =? _|DEFAULT CHARSET =? _|DEFAULT CHARACTER SET =? _|DEFAULT COLLATE =? _",
    "MIN_ROWS =? _",
    "MAX_ROWS =? _",
    "AVG_ROW_LENGTH =? _",
    "PACK_KEYS =? _",
    "STATS_PERSISTENT =? _",
    "STATS_AUTO_RECALC =? _",
    "STATS_SAMPLE_PAGES =? _",
    "CHECKSUM =? _|TABLE_CHECKSUM =? _",
    "PAGE_CHECKSUM =? _",
    "DELAY_KEY_WRITE =? _",
    "ROW_FORMAT =? _",
    "TRANSACTIONAL =? _",
    "KEY_BLOCK_SIZE =? _",
    "COMPRESSION =? _",
    "ENCRYPTION =? _",
    "TABLESPACE =? _",
    "INSERT_METHOD =? _",
    "COMMENT =? _",
    "CONNECTION =? _",
    "DATA DIRECTORY =? _",
    "INDEX DIRECTORY =? _",
});

std::span<const OptionForms> options_of(const sql::Dialect& dialect, Kind statement) {
  using namespace sql::in;
  if (statement == Kind::create_table && dialect.is_in(proper(mysql))) return mysql_table_options;
  if (statement != Kind::create_routine) return {};
  if (dialect.is_in(proper(postgres))) return postgres_routine_options;
  if (dialect.is_in(proper(mysql))) return mysql_routine_options;
  if (dialect.is_in(tsql)) return tsql_routine_options;
  if (dialect.is_in(oracle)) return oracle_routine_options;
  return {};
}

std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view first = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(first.size() + 1, text.size()));
  return first;
}

bool is_option_value(Kind kind) { return kind == Kind::word || kind == Kind::string || kind == Kind::number; }

bool fits_piece(const tree::Tree& tree, NodeId node, std::string_view piece) {
  if (piece == "_") return is_option_value(tree.kind(node));
  if (piece == "<keyword>") return tree.kind(node) == Kind::keyword && tree.value(node) == "EXECUTE AS";
  if (piece.starts_with('<')) return name_of(tree.kind(node)) == piece.substr(1, piece.size() - 2);
  return tree.kind(node) != Kind::string && text::equals_ignoring_case(tree.value(node), piece);
}

/// How many of the first nodes make up this form; 0 if they do not.
std::size_t length_of_form(const tree::Tree& tree, NodeSpan nodes, std::string_view form) {
  std::size_t at = 0;
  const auto fits = [&](std::size_t index, std::string_view piece) {
    return index < nodes.size() && fits_piece(tree, nodes[index], piece);
  };
  while (!form.empty()) {
    const std::string_view piece = take_until(form, ' ');
    if (piece == "=?") {
      at += fits(at, "=") ? 1 : 0;
    } else if (piece == "...") {
      while (fits(at, ",") && fits(at + 1, "_")) at += 2;
    } else if (!fits(at++, piece)) {
      return 0;
    }
  }
  return at;
}

struct WrittenOption {
  std::size_t rank = 0;
  NodeSpan nodes{};
};

WrittenOption first_option(const tree::Tree& tree, NodeSpan nodes, std::span<const OptionForms> known) {
  for (std::size_t rank = 0; rank < known.size(); ++rank) {
    for (std::string_view forms = known[rank]; !forms.empty();) {
      if (const std::size_t length = length_of_form(tree, nodes, take_until(forms, '|')); length > 0)
        return {rank, nodes.first(length)};
    }
  }
  return {};
}

/// The index of the first child after the name, the parameters or columns, and the type of the result.
std::size_t start_of_options(const sql::Dialect& dialect, const tree::Tree& tree, NodeSpan parts) {
  std::size_t at = 0;
  const auto skip = [&](Kind kind) { at += at < parts.size() && tree.kind(parts[at]) == kind ? 1 : 0; };
  while (at < parts.size() && tree.kind(parts[at]) != Kind::table_name) ++at;
  for (const Kind kind :
       {Kind::table_name, Kind::table_elements, Kind::parameters, Kind::bare_parameters, Kind::returns_})
    skip(kind);
  if (!dialect.is_in(sql::in::tsql)) return at;
  return at < parts.size() && fits_piece(tree, parts[at], "WITH") ? at + 1 : parts.size();
}

}  // namespace

std::vector<NodeId> with_sorted_options(const sql::Dialect& dialect, const tree::Tree& tree, NodeId statement) {
  std::vector<NodeId> parts(tree.children(statement).begin(), tree.children(statement).end());
  const std::span<const OptionForms> known = options_of(dialect, tree.kind(statement));
  if (known.empty()) return parts;
  const std::size_t start = start_of_options(dialect, tree, parts);
  std::vector<WrittenOption> options;
  std::vector<NodeSpan> commas;  // They stay where they are: one, or none, after each option.
  NodeSpan rest = NodeSpan(parts).subspan(start);
  for (WrittenOption next; !(next = first_option(tree, rest, known)).nodes.empty();) {
    options.push_back(next);
    rest = rest.subspan(next.nodes.size());
    commas.push_back(rest.first(!rest.empty() && fits_piece(tree, rest[0], ",") ? 1 : 0));
    rest = rest.subspan(commas.back().size());
  }
  // It may belong to the last option.
  const Kind next = rest.empty() ? Kind::keyword : tree.kind(rest[0]);
  if (is_option_value(next) || next == Kind::symbol || next == Kind::option_list) return parts;
  std::ranges::stable_sort(options, {}, &WrittenOption::rank);
  std::vector<NodeId> sorted(parts.begin(), parts.begin() + static_cast<std::ptrdiff_t>(start));
  for (std::size_t at = 0; at < options.size(); ++at) {
    for (const NodeSpan nodes : {options[at].nodes, commas[at]})
      sorted.insert(sorted.end(), nodes.begin(), nodes.end());
  }
  sorted.insert(sorted.end(), rest.begin(), rest.end());
  return sorted;
}

}  // namespace sqldistill::prove
