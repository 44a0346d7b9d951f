#include "meaning/scripts.h"

#include <algorithm>

#include "meaning/additions.h"
#include "meaning/names.h"

namespace sqldistill::meaning {
namespace {

using tree::Kind;
using tree::no_node;
using tree::NodeId;

/// One version, read up to some statement.
struct Side {
  Side(const tree::Tree& script, const Schema* schema) : tree(script), tables(schema) {
    for (const NodeId statement : script.children(tree::root)) statements.push_back(statement);
  }

  [[nodiscard]] std::size_t left() const { return statements.size() - at; }
  [[nodiscard]] NodeId node() const { return statements[at]; }
  [[nodiscard]] Kind kind() const { return tree.kind(node()); }
  [[nodiscard]] bool is_separator(std::size_t index) const {
    return index >= statements.size() ||
           (tree.kind(statements[index]) == Kind::client_command && tree.value(statements[index]) == "GO");
  }
  void advance() { tables.observe(tree, statements[at++]); }

  const tree::Tree& tree;
  std::vector<NodeId> statements;
  std::size_t at = 0;
  KnownTables tables;
  Trace trace;
};

void add_names(std::vector<std::string>& names, const std::vector<std::string>& more) {
  names.insert(names.end(), more.begin(), more.end());
}

void drop_repeats(std::vector<std::string>& names) {
  std::set<std::string> seen;
  std::erase_if(names, [&](const std::string& name) { return !seen.insert(name).second; });
}

class ScriptComparer {
 public:
  ScriptComparer(Context& context, const tree::Tree& old_tree, const tree::Tree& new_tree, Depth depth)
      : context_(context),
        old_(old_tree, context.assumptions.schema),
        new_(new_tree, context.assumptions.schema),
        depth_(depth) {}

  ScriptOutcome run() && {
    try {
      while (old_.left() + new_.left() > 0 && !is_finished()) step();
    } catch (const OutOfBudget&) {
      outcome_.is_out_of_budget = outcome_.verdict != Verdict::functional;
      give_up();
    }
    if (outcome_.verdict != Verdict::functional) old_.trace.add_differences(new_.trace, outcome_.rules);
    for (auto* names : {&outcome_.impact.added, &outcome_.impact.removed, &outcome_.impact.changed})
      drop_repeats(*names);
    return std::move(outcome_);
  }

 private:
  [[nodiscard]] bool is_finished() const {
    return is_lost_ || (outcome_.verdict == Verdict::functional && depth_ == Depth::verdict);
  }

  void raise_to(Verdict verdict) { outcome_.verdict = std::max(outcome_.verdict, verdict); }

  void may_change_rows() {
    outcome_.verdict = Verdict::functional;
    outcome_.impact.rows = true;
  }

  void give_up() {
    may_change_rows();
    is_lost_ = true;
  }

  void step() {
    const bool is_same =
        old_.left() > 0 && new_.left() > 0 && tree::same_subtree(old_.tree, old_.node(), new_.tree, new_.node());
    if (!is_same && new_.left() > old_.left() && take_addition()) return;
    if (!is_same && (old_.left() != new_.left() && (old_.left() == 0 || new_.left() == 0 || !look_related())))
      return give_up();

    const bool reads_reshaped = reads_any(reshaped_);
    if (is_same && !reads_reshaped) {
      old_.advance();
      new_.advance();
    } else {
      compare_pair(reads_reshaped);
    }
  }

  /// Whether the next two statements are worth comparing although the scripts differ in length.
  [[nodiscard]] bool look_related() const {
    return old_.kind() == new_.kind() && new_.left() > old_.left() &&
           defined_name(old_.tree, old_.node()) == defined_name(new_.tree, new_.node());
  }

  bool reads_any(const std::set<std::string>& keys) {
    if (keys.empty() || only_annotates(new_.tree, new_.node())) return false;
    // Dropping a table or adding to it does not depend on its other columns.
    if (new_.kind() == Kind::drop || !columns_added_by(context_, new_.tree, new_.node()).empty()) return false;
    context_.pool.spend(keys.size() * (1 + new_.tree.size(new_.node()) / 8));
    return find_tag(new_.tree, new_.node()) != no_node ||
           std::ranges::any_of(keys, [&](const std::string& key) { return mentions(new_.tree, new_.node(), key); });
  }

  Statement lower(Side& side, StatementOptions options = {}) {
    context_.trace = &side.trace;
    options.is_beside_tag = is_beside_tag(side.tree, side.statements, side.at);
    const Side& other = &side == &old_ ? new_ : old_;
    if (other.left() > 0) options.other_version = {&other.tree, other.node()};
    return lower_statement(context_, {side.tree}, side.node(), side.tables, options);
  }

  void compare_pair(bool reads_reshaped) {
    outcome_.has_pairs = true;
    Impact table_impact;
    StatementOptions options;
    if (old_.kind() == Kind::create_table && new_.kind() == Kind::create_table) {
      options.left_out_columns =
          compare_table_columns(context_, old_.tree, old_.node(), new_.tree, new_.node(), table_impact);
    }
    const bool adds_columns = !options.left_out_columns.empty();
    const Statement before = lower(old_);
    const Statement after = lower(new_, std::move(options));
    for (const Statement* statement : {&before, &after}) {
      outcome_.impure_functions.insert(statement->impure_functions.begin(), statement->impure_functions.end());
    }

    Impact impact;
    Verdict verdict = compare_statements(context_, {before, old_.trace}, {after, new_.trace}, depth_, impact);
    if (verdict == Verdict::functional) {
      add_names(impact.removed, table_impact.removed);
      add_names(impact.changed, table_impact.changed);
    } else if (adds_columns) {
      verdict = Verdict::additive;
    }
    if (verdict != Verdict::equivalent) add_names(impact.added, table_impact.added);
    // The same text can mean something else once a table has another column.
    if (reads_reshaped && !(before.is_modelled && after.is_modelled && knows_reshaped_tables())) may_change_rows();
    if (verdict == Verdict::functional || reads_reshaped) outcome_.impact.rows |= impact.rows || reads_any(altered_);
    raise_to(verdict);
    add_names(outcome_.impact.added, impact.added);
    add_names(outcome_.impact.removed, impact.removed);
    add_names(outcome_.impact.changed, impact.changed);

    const std::string name(defined_name(new_.tree, new_.node()));
    old_.advance();
    new_.advance();
    if (verdict == Verdict::equivalent || name.empty()) return;
    reshaped_.insert(table_key(name));
    if (verdict == Verdict::functional) altered_.insert(table_key(name));
    define_result(old_, name, before);
    define_result(new_, name, after);
  }

  /// Whether the statement names each reshaped table in a way that finds its columns on both sides.
  bool knows_reshaped_tables() {
    for (Side* side : {&old_, &new_}) {
      for (NodeId node = side->node(); node < side->tree.end(side->node()); ++node) {
        const std::string_view name = side->tree.value(node);
        const bool is_reshaped = side->tree.kind(node) == Kind::table_name && reshaped_.contains(table_key(name));
        if (is_reshaped && side->tables.find(name) == nullptr) return false;
      }
    }
    return true;
  }

  static void define_result(Side& side, const std::string& name, const Statement& statement) {
    if (!statement.result || !statement.can_grow) return;
    Table table;
    for (const Output& column : statement.result->columns) {
      if (!column.is_named()) return;
      table.columns.push_back({column.name, ""});
    }
    side.tables.define(name, std::move(table));
  }

  /// Takes the next new statement if it only adds.
  bool take_addition() {
    const tree::Tree& tree = new_.tree;
    const NodeId node = new_.node();
    if (is_beside_tag(tree, new_.statements, new_.at)) return false;
    const std::string_view name = defined_name(tree, node);
    const std::vector<std::string> columns = columns_added_by(context_, tree, node);
    if (!columns.empty()) {
      context_.pool.spend(columns.size() * old_.tree.node_count() / 8);
      // The old script may add or read a column of that name.
      if (std::ranges::any_of(columns, [&](const std::string& column) {
            return mentions(old_.tree, tree::root, loose_name(column));
          })) {
        return false;
      }
      reshaped_.insert(table_key(name));
      add_names(outcome_.impact.added, columns);
    } else if (only_creates(context_, tree, node)) {
      context_.pool.spend(old_.tree.node_count() / 8);
      if (mentions(old_.tree, tree::root, table_key(name)) || !runs_harmlessly() ||
          !created_.insert(table_key(name)).second)
        return false;
    } else if (!continues_addition()) {
      return false;
    }
    raise_to(Verdict::additive);
    last_addition_ = new_.at;
    new_.advance();
    return true;
  }

  bool runs_harmlessly() {
    // SQL Server wants a view alone in its batch.
    if (new_.kind() == Kind::create_view) {
      return !context_.has(Trait::variables_have_sigils) ||
             (new_.is_separator(new_.at - 1) && new_.is_separator(new_.at + 1));
    }
    if (new_.tree.child(new_.node(), Kind::query) == no_node) return true;
    const Statement statement = lower(new_);
    return statement.is_modelled && statement.impure_functions.empty();
  }

  /// An index on a new table, or the GO that ends a new batch.
  [[nodiscard]] bool continues_addition() const {
    if (new_.is_separator(new_.at))
      return last_addition_ && *last_addition_ + 1 == new_.at && old_.is_separator(old_.at - 1);
    if (new_.kind() != Kind::create_index) return false;
    NodeId table = no_node;
    for (const NodeId part : new_.tree.children(new_.node())) {
      if (new_.tree.kind(part) != Kind::table_name) continue;
      if (mentions(old_.tree, tree::root, table_key(new_.tree.value(part)))) return false;
      table = part;
    }
    return table != no_node && created_.contains(table_key(new_.tree.value(table)));
  }

  Context& context_;
  Side old_;
  Side new_;
  Depth depth_;
  ScriptOutcome outcome_;
  bool is_lost_ = false;
  std::optional<std::size_t> last_addition_;
  // By `table_key`:
  std::set<std::string> created_;   ///< Only by the new script.
  std::set<std::string> reshaped_;  ///< Its columns differ between the two.
  std::set<std::string> altered_;   ///< So may its rows or values.
};

}  // namespace

ScriptOutcome compare_scripts(Context& context, const tree::Tree& old_tree, const tree::Tree& new_tree, Depth depth) {
  return ScriptComparer(context, old_tree, new_tree, depth).run();
}

}  // namespace sqldistill::meaning
