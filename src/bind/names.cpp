// What a name means. Where that depends on columns that are unknown, the expression holds every candidate.

#include "syntax/names.h"

#include <algorithm>

#include "bind/binder.h"
#include "sql/lex/words.h"
#include "sql/placeholders.h"
#include "text/ascii.h"

namespace sqldistill::bind {
namespace {

using syntax::name_hash;

/// They look like columns, but depend on the row's place or change the database.
bool is_pseudo_column(std::string_view name) {
  return text::is_one_of(name, {"rownum", "nextval", "currval", "connect_by_isleaf", "connect_by_iscycle"});
}

const Expression* any_of(Binder& binder, const Fields& fields, NodeId node) {
  Expressions reads;
  for (const Field& field : fields) reads.push_back(binder.read(field, node));
  return binder.add({.op = Op::unknown, .node = node, .operands = std::move(reads)});
}

void note_read(const Scope& level, const Lookup& lookup, NodeId source) {
  if (lookup.candidates.empty()) return;
  ++level.possible_reads;
  level.first_source_read = std::min(level.first_source_read, source);
}

bool reads(const Expression& top, const Expression& wanted) {
  for (Expressions pending{&top}; !pending.empty();) {
    const Expression* part = pending.back();
    pending.pop_back();
    if (plan::is_same(*part, wanted)) return true;
    for (const Expression* operand : plan::parts_of(*part)) pending.push_back(operand);
  }
  return false;
}

/// The search for a name without a qualifier, from the innermost scope outwards.
class NameSearch {
 public:
  NameSearch(Binder& binder, std::string_view name, NodeId node, const Scope& scope)
      : binder_(binder),
        name_(name),
        key_(name_hash(name)),
        node_(node),
        scope_(scope),
        use_{node, Standing::missing} {}

  const Expression* run() {
    Expressions levels;
    const Scope* only_level = nullptr;
    bool is_settled = false;
    for (Surroundings at{&scope_}; at.outer != nullptr && !is_settled; at = at.outer->around) {
      Lookup lookup;
      if (!at.is_implicit) {
        is_settled = search(*at.outer, lookup);
      } else if (levels.empty() || !is_plainly_own(*levels[0])) {
        search_earlier_tables(*at.outer, lookup, levels.empty());
        if (!lookup.candidates.empty() && binder_.dialect.is_in(sql::in::generic)) binder_.note_spelling("no LATERAL");
      }
      if (lookup.candidates.empty()) continue;
      only_level = levels.empty() ? at.outer : nullptr;
      levels.push_back(one_of(binder_, std::move(lookup.candidates), node_));
    }
    if (only_level != nullptr) {
      ++only_level->certain_reads;
      note_outer_column(binder_, scope_, *only_level);
    }
    if (levels.empty()) return one_of(binder_, {}, node_);
    const Expression* found = levels.back();
    if (!meets_alias_ && (levels.size() == 1 || levels[0]->op == Op::candidates))
      binder_.name_reads.push_back(levels[0]);
    if (const auto table = table_of(*found); levels.size() == 1 && !table.empty())
      binder_.shown_columns.emplace(table, name_);
    for (std::size_t at = levels.size() - 1; at-- > 0;)
      found = one_of(binder_, {levels[at], wrap(binder_, Op::further_out, found)}, node_);
    return found;
  }

  [[nodiscard]] NameUse& use() { return use_; }

 private:
  void define(NodeId definition, bool is_likely) {
    if (is_likely && use_.definition == no_node && definition != no_node) {
      use_.definition = definition;
      use_.standing = Standing::bound;
    } else if (definition != no_node && definition != use_.definition) {
      use_.alternatives.push_back(definition);
    }
  }

  /// Returns whether the search ends here.
  bool search(const Scope& level, Lookup& lookup) {
    if (search_lambdas(level, lookup)) return true;
    lookup = look_up(binder_, level.visible, name_, node_);
    note_read(level, lookup, lookup.certain != nullptr ? lookup.certain->source : first_star_of(level));
    // A name that only an unknown table further out could have is more likely a mistake.
    if (use_.standing == Standing::missing && (lookup.certain != nullptr || !has_passed_tables_) &&
        (!lookup.candidates.empty() || level.is_open)) {
      use_.standing = Standing::outside;
    }
    has_passed_tables_ = has_passed_tables_ || !level.ranges.empty();
    if (search_ranges(level, lookup)) return true;
    const bool is_settled = weigh_aliases(level, lookup);
    if (lookup.certain != nullptr) define(lookup.certain->definition, true);
    if (lookup.is_ambiguous) use_.standing = Standing::ambiguous;
    return is_settled || (binder_.options.nearest_table_has_column && !lookup.candidates.empty());
  }

  static NodeId first_star_of(const Scope& level) {
    const std::vector<std::size_t> stars = level.visible.matches(0);
    return stars.empty() ? no_node : level.visible.all()[stars[0]].source;
  }

  /// Of a column that is read from a table whose columns are unknown; else empty.
  [[nodiscard]] std::string_view table_of(const Expression& read) const {
    const auto table =
        read.op == Op::named_column ? binder_.scanned_tables.find(read.column) : binder_.scanned_tables.end();
    return table == binder_.scanned_tables.end() ? "" : table->second;
  }

  /// Whether a derived table's own column needs no rival among the tables before it.
  [[nodiscard]] bool is_plainly_own(const Expression& own) const {
    if (binder_.options.nearest_table_has_column || binder_.shown_columns.contains({table_of(own), name_})) return true;
    // Where DuckDB is only one of the engines meant, a column that it merely selects is taken to be its own.
    const Kind holder = binder_.kind(binder_.tree.parent(node_));
    return binder_.dialect.is_in(sql::in::generic) && (holder == Kind::select_item || holder == Kind::group_by);
  }

  void search_earlier_tables(const Scope& level, Lookup& lookup, bool is_only_place) {
    plan::Findings ignored;
    const Binder::Recording recording(binder_, ignored);
    lookup = look_up(binder_, level.visible, name_, node_);
    // A proof takes a table to have the columns that its own query names. Lineage must list all that may be read.
    const bool lists_all = !binder_.options.claims_only_the_certain && binder_.dialect.is_in(sql::in::duckdb);
    if (lookup.certain == nullptr && !is_only_place && !lists_all) lookup = {};
    note_read(level, lookup, no_node);
    if (lookup.certain != nullptr) define(lookup.certain->definition, false);
  }

  bool search_lambdas(const Scope& level, Lookup& lookup) {
    for (auto at = level.lambda_parameters.rbegin(); at != level.lambda_parameters.rend(); ++at) {
      if (name_hash(at->name) != key_) continue;
      binder_.expect(at->name == name_, node_);
      lookup.candidates = {binder_.add({.op = Op::lambda_parameter, .node = node_, .column = at->column})};
      define(at->definition, true);
      return true;
    }
    return false;
  }

  /// A name that is also a table's alias could stand for its whole row, or for the element of an array.
  bool search_ranges(const Scope& level, Lookup& lookup) {
    binder_.spend(level.ranges.size() / 64);
    const auto range = std::ranges::find(level.ranges, key_, &Range::key);
    if (range == level.ranges.end()) return false;
    if (range->is_function && binder_.dialect.is_in(sql::in::bigquery)) {
      binder_.expect(range->alias == name_ && !level.aliases.contains(key_) && &level == first_with_tables(), node_);
      lookup = look_up(binder_, range->fields, "the_element", node_);
      define(range->node, true);
      return true;
    }
    if (!range->is_function && (lookup.certain == nullptr || binder_.has(Trait::ranges_hide_columns))) {
      binder_.note_obstacle(node_);
      define(range->node, lookup.candidates.empty());
      lookup.candidates.push_back(any_of(binder_, range->fields.all(), node_));
    }
    return false;
  }

  [[nodiscard]] const Scope* first_with_tables() const {
    const Scope* level = &scope_;
    while (level->ranges.empty() && level->around.outer != nullptr) level = level->around.outer;
    return level;
  }

  [[nodiscard]] AliasRule alias_rule_of(const Scope& level) const {
    if (level.alias_rule != AliasRule::hidden || level.clause != Clause::select) return level.alias_rule;
    const bool sees_them = (level.is_in_window && binder_.has(Trait::aliases_in_windows)) ||
                           (&level != &scope_ && binder_.has(Trait::aliases_in_subqueries));
    return sees_them ? AliasRule::unsure : AliasRule::hidden;
  }

  /// Adds the select list's aliases to the candidates. Returns whether the search ends in this scope.
  bool weigh_aliases(const Scope& level, Lookup& lookup) {
    const AliasRule rule = alias_rule_of(level);
    const bool is_column = lookup.certain != nullptr;
    if (rule == AliasRule::hidden && !is_column) note_hidden_alias(level);
    if (rule == AliasRule::hidden || (rule == AliasRule::columns_first && is_column)) return is_column;
    const LocalName* bound = nullptr;
    for (auto [at, end] = level.aliases.equal_range(key_); at != end; ++at) {
      binder_.spend(1);
      const LocalName& alias = at->second;
      if (alias.value == nullptr) {
        weigh_early_alias(level, alias);
        continue;
      }
      if (!binder_.expect(bound == nullptr && alias.name == name_, node_) && bound != nullptr)
        level.early_aliases.push_back(alias.column);
      if (bound == nullptr) bound = &alias;
    }
    // DuckDB looks for the last of that name, and rejects one that is not defined yet.
    binder_.expect(bound == nullptr || is_column || level.aliases.count(key_) == 1, node_);
    return bound == nullptr ? is_column : weigh_alias(level, *bound, rule, lookup);
  }

  /// Without a schema, the second x of `SELECT a + 1 AS x, x * 2` passes for a column. More likely it is a mistake.
  void note_hidden_alias(const Scope& level) {
    if (level.clause != Clause::select || &level != &scope_) return;
    for (auto [at, end] = level.aliases.equal_range(key_); at != end; ++at) {
      const LocalName& alias = at->second;
      binder_.spend(1 + binder_.tree.size(alias.definition) / 8);
      if (alias.value != nullptr && !syntax::mentions(binder_.tree, alias.definition + 1, syntax::loose_name(name_)))
        binder_.note_spelling("a column with the name of an earlier alias");
    }
  }

  /// Some engines let ON, OVER or any clause name an item that comes later.
  void weigh_early_alias(const Scope& level, const LocalName& alias) {
    const bool is_own = binder_.tree.contains(alias.definition, node_);
    const bool is_visible = binder_.has(Trait::aliases_everywhere) || level.clause == Clause::on ||
                            (!is_own && level.is_in_window && binder_.has(Trait::aliases_in_windows));
    // In `SELECT t.k AS k ... ON k = 1`, both mean one column.
    const NodeId item = alias.definition + 1;
    const bool repeats_column = binder_.kind(item) == Kind::column && binder_.value(item) == name_;
    if (!is_visible || repeats_column) return;
    binder_.note_obstacle(node_);
    if (is_own) return;
    level.early_aliases.push_back(alias.column);
    define(alias.definition, use_.standing == Standing::missing);
  }

  [[nodiscard]] bool may_reject_alias(Clause clause) const {
    if (clause < Clause::group_by) return binder_.has(Trait::may_reject_aliases_before_grouping);
    if (clause == Clause::group_by) return binder_.has(Trait::may_reject_aliases_in_grouping);
    return clause == Clause::having ? binder_.has(Trait::may_reject_aliases_in_having)
                                    : binder_.dialect.is_in(sql::in::generic);
  }

  /// SQLite's select list sees no alias, and MariaDB sees that of an aggregate only in some places.
  void note_rejected_alias(const Scope& level, const plan::Properties& aliased) {
    const bool is_rejected = binder_.dialect.is_in(sql::in::sqlite)
                                 ? level.clause == Clause::select
                                 : binder_.dialect.is_in(sql::in::mysql) &&
                                       (aliased.has_aggregate || aliased.has_window) &&
                                       (level.clause != Clause::having || &level != &scope_);
    if (is_rejected) binder_.note_spelling("an alias inside " + std::string(name_of(level.clause)));
  }

  [[nodiscard]] bool is_in_over_clause() const {
    NodeId holder = node_;
    while (holder != binder_.statement && binder_.kind(holder) != Kind::window_specification)
      holder = binder_.tree.parent(holder);
    return holder != binder_.statement;
  }

  /// An engine that lets a later item name an alias need not let it do so at any depth.
  void note_nested_alias(const Scope& level, const plan::Properties& aliased) {
    using namespace sql::in;
    const sql::Dialect& dialect = binder_.dialect;
    if (level.is_in_aggregate() && binder_.has(Trait::no_aliases_in_aggregates))
      binder_.note_spelling("an alias in an aggregate");
    if (level.clause != Clause::select) return;
    if (level.is_in_window && (dialect.is_in(spark) || (dialect.is_in(mysql) && !is_in_over_clause())))
      binder_.note_spelling("an alias in a window");
    if (&level != &scope_ && dialect.is_in(spark)) binder_.note_spelling("an alias in a subquery");
    if (aliased.has_subquery && dialect.is_in(duckdb)) binder_.note_spelling("the alias of a subquery");
  }

  bool weigh_alias(const Scope& level, const LocalName& alias, AliasRule rule, Lookup& lookup) {
    const bool is_column = lookup.certain != nullptr;
    const plan::Properties& properties = alias.value->properties;
    if ((properties.has_aggregate && !level.allows_aggregates) || (properties.has_window && !level.allows_windows)) {
      if (!is_column) note_hidden_alias(level);
      if (binder_.expect(rule != AliasRule::aliases_first, node_)) return is_column;
    }
    const Expression* input = lookup.candidates.empty() ? nullptr : one_of(binder_, lookup.candidates, node_);
    if (input != nullptr && plan::is_same(*input, plan::without_alias(*alias.value))) return true;
    ++level.possible_reads;
    meets_alias_ = true;
    note_rejected_alias(level, properties);
    const bool is_nested = level.around.is_nested();
    const Expression* meant =
        binder_.add({.op = Op::alias, .node = node_, .column = alias.column, .aliased = alias.value});
    const bool is_only_meaning = rule == AliasRule::aliases_first || input == nullptr;
    if (is_only_meaning && may_reject_alias(level.clause)) binder_.note_spelling(name_of(level.clause));
    if (rule == AliasRule::aliases_first || (input == nullptr && !is_nested)) {
      note_nested_alias(level, properties);
      define(alias.definition, true);
      lookup = {{meant}};
      return true;
    }
    // In `lower(name) AS name`, the table has that column.
    binder_.spend(binder_.tree.size(alias.definition));
    const bool reads_own_name = input != nullptr && reads(*alias.value, *input);
    if (rule == AliasRule::columns_first && reads_own_name && !is_nested) return true;
    if (!reads_own_name && !is_column) note_nested_alias(level, properties);
    define(alias.definition, !reads_own_name && !is_column && (input == nullptr || level.clause >= Clause::group_by));
    lookup.candidates.push_back(
        wrap(binder_, Op::maybe_alias, meant, level.is_in_window ? "OVER" : name_of(level.clause)));
    return is_column;
  }

  Binder& binder_;
  std::string_view name_;
  std::uint64_t key_;
  NodeId node_;
  const Scope& scope_;
  NameUse use_;
  bool has_passed_tables_ = false;
  bool meets_alias_ = false;
};

const Expression* bind_unqualified(Binder& binder, std::string_view name, NodeId node, const Scope& scope) {
  NameSearch search(binder, name, node, scope);
  const Expression* found = search.run();
  binder.uses.push_back(std::move(search.use()));
  return found;
}

/// A column, or a word such as CURRENT_DATE.
const Expression* bind_bare_name(Binder& binder, NodeId node, const Scope& scope) {
  const std::string_view name = binder.value(node);
  if (!sql::word_info(sql::find_word(name)).is(sql::Word::niladic) && name != "user")
    return bind_unqualified(binder, name, node, scope);
  // Which of these words an engine knows differs, so one that a column also has is left alone.
  const Lookup lookup = look_up(binder, scope.visible, name, node);
  const auto [alias, end] = scope.aliases.equal_range(name_hash(name));
  const bool is_name = lookup.certain != nullptr ||
                       std::any_of(alias, end, [](const auto& entry) { return entry.second.value != nullptr; });
  const Expression* word = binder.add({.op = Op::niladic, .node = node, .text = name});
  if (binder.expect(!is_name, node) && (name.starts_with("current_") || lookup.candidates.empty())) return word;
  return one_of(binder, {word, bind_unqualified(binder, name, node, scope)}, node);
}

NameUse use_among(const Lookup& lookup, NodeId node, NodeId source) {
  const NodeId definition = lookup.certain == nullptr ? no_node : lookup.certain->definition;
  const Standing standing = lookup.candidates.empty() ? Standing::missing
                            : lookup.is_ambiguous     ? Standing::ambiguous
                            : definition == no_node   ? Standing::outside
                                                      : Standing::bound;
  return {node, standing, definition, source};
}

/// The column that the first parts name through an item of FROM, and the number of those parts. Null if there is none.
std::pair<const Expression*, std::size_t> read_through_range(Binder& binder, std::span<const std::string_view> parts,
                                                             NodeId node, const Scope& scope) {
  Expressions hiding;
  for (Surroundings at{&scope}; at.outer != nullptr; at = at.outer->around) {
    const Scope& level = *at.outer;
    for (std::size_t length = 1; length < parts.size(); ++length) {
      const Range* range = find_range(binder, parts.first(length), node, level);
      if (range == nullptr) continue;
      Lookup lookup = look_up(binder, range->fields, parts[length], node);
      note_read(level, lookup, range->node);
      ++level.certain_reads;
      note_outer_column(binder, scope, level);
      binder.uses.push_back(use_among(lookup, node, range->node));
      // Only some engines let a derived table see the tables before it.
      if (at.is_implicit && binder.dialect.is_in(sql::in::generic)) binder.note_spelling("no LATERAL");
      if (lookup.candidates.size() == 1) binder.name_reads.push_back(lookup.candidates[0]);
      lookup.candidates.insert(lookup.candidates.end(), hiding.begin(), hiding.end());
      return {one_of(binder, std::move(lookup.candidates), node), length + 1};
    }
    if (at.is_implicit || !level.around.is_nested()) continue;
    // A nearer column hides a table of its name in some engines.
    const Lookup column = look_up(binder, level.visible, parts[0], node);
    if (!binder.expect(column.certain == nullptr, node)) hiding.push_back(column.candidates[0]);
  }
  return {nullptr, 0};
}

const Expression* bind_qualified(Binder& binder, std::span<const std::string_view> parts, NodeId node,
                                 const Scope& scope) {
  auto [base, used] = read_through_range(binder, parts, node, scope);
  const bool is_parameter = is_lambda_parameter(parts[0], scope);
  binder.expect(base == nullptr || !is_parameter, node);
  if (base == nullptr) {
    base = bind_unqualified(binder, parts[0], node, scope);
    used = 1;
    // It may be a field of a column, but more likely its table is gone.
    NameUse& use = binder.uses.back();
    const bool is_unknown = use.definition == no_node;
    if (use.standing == Standing::outside && !scope.is_open) use.standing = Standing::missing;
    // In most engines it names a table that is not there, which spoils the statement even if nothing reads it.
    if (binder.dialect.is_in(sql::in::generic) && !is_parameter)
      binder.note_spelling("a field of " + std::string(parts[0]));
    if (is_unknown && (!binder.has(Trait::struct_fields) || parts[0].find('{') != std::string_view::npos)) {
      binder.note_obstacle(node);
      return one_of(binder, {base, NameSearch(binder, parts.back(), node, scope).run()}, node);
    }
  }
  binder.expect(used == parts.size() || binder.has(Trait::struct_fields), node);
  for (const std::string_view field : parts.subspan(used)) base = wrap(binder, Op::field, base, field);
  return base;
}

}  // namespace

bool is_lambda_parameter(std::string_view name, const Scope& scope) {
  for (const Scope* level = &scope; level != nullptr; level = level->around.outer) {
    const auto is_it = [&](const LocalName& parameter) { return name_hash(parameter.name) == name_hash(name); };
    if (std::ranges::any_of(level->lambda_parameters, is_it)) return true;
  }
  return false;
}

const Expression* bind_name_in(Binder& binder, const FieldList& fields, NodeId node, NodeId source) {
  Lookup lookup = look_up(binder, fields, syntax::split_name(binder.value(node)).back(), node);
  binder.uses.push_back(use_among(lookup, node, source));
  return one_of(binder, std::move(lookup.candidates), node);
}

const Expression* bind_column(Binder& binder, NodeId node, const Scope& scope) {
  const std::string_view spelling = binder.value(node);
  if (spelling.find('{') != std::string_view::npos) {
    if (binder.options.tags_are_constants) return binder.add({.op = Op::word, .node = node, .text = spelling});
    binder.note_obstacle(node);
  }
  // DuckDB's #1 is the first column.
  binder.expect(spelling.size() < 2 || spelling[0] != '#' || !text::is_digit(spelling[1]), node);
  const std::vector<std::string_view> parts = syntax::split_name(spelling);
  if (!binder.expect(!sql::has_placeholder(spelling), node)) return whole_rows(binder, node, scope);
  binder.expect(
      !is_pseudo_column(parts.back()) && spelling.find('@') == std::string_view::npos && !parts.back().starts_with('$'),
      node);
  if (parts.size() > 1) return bind_qualified(binder, parts, node, scope);
  const Expression* column = bind_bare_name(binder, node, scope);
  const bool hides_variable = column->op == Op::column && binder.dialect.is_in(sql::in::oracle);
  if (hides_variable || !std::ranges::binary_search(binder.options.variables_or_columns, node)) return column;
  const Expression* variable = binder.add({.op = Op::parameter, .node = node, .text = spelling});
  return binder.add({.op = Op::first_of, .node = node, .operands = {column, variable}});
}

const Range* find_range(Binder& binder, std::span<const std::string_view> qualifier, NodeId node, const Scope& scope) {
  binder.spend(scope.ranges.size() / 64);
  const Range* found = nullptr;
  const std::uint64_t key =
      name_hash(syntax::is_model_reference(qualifier.back()) ? syntax::table_key(qualifier.back()) : qualifier.back());
  for (const Range& range : scope.ranges) {
    if (range.key != key) continue;
    const bool is_exact = qualifier.size() == 1 ? range.alias == qualifier[0]
                                                : std::ranges::equal(qualifier, syntax::split_name(range.full_name));
    binder.expect(is_exact && found == nullptr, node);
    if (is_exact || found == nullptr) found = &range;
  }
  return found;
}

Expressions possible_reads(Binder& binder, NodeId node, const Scope& scope) {
  plan::Findings ignored;
  const Binder::Recording recording(binder, ignored);
  const std::size_t known_uses = binder.uses.size();
  const std::size_t known_reads = binder.name_reads.size();
  Expressions found{bind_column(binder, node, scope)};
  binder.uses.resize(known_uses);
  binder.name_reads.resize(known_reads);
  if (found[0]->op == Op::unknown && found[0]->operands.empty()) found.clear();
  return found;
}

const Expression* whole_rows(Binder& binder, NodeId node, const Scope& scope) {
  Expressions rows;
  for (Surroundings at{&scope}; at.outer != nullptr; at = at.outer->around) {
    if (at.is_implicit) continue;
    for (const Range& range : at.outer->ranges) rows.push_back(any_of(binder, range.fields.all(), node));
  }
  return binder.add({.op = Op::unknown, .node = node, .operands = std::move(rows)});
}

}  // namespace sqldistill::bind
