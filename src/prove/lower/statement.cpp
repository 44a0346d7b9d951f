// Which parts of a statement are lowered, and which are kept as they are written.

#include "prove/lower/statement.h"

#include <algorithm>
#include <stdexcept>

#include "prove/lower/lowerer.h"
#include "prove/lower/restrict_keys.h"
#include "prove/lower/routine.h"
#include "prove/numbering.h"
#include "prove/rules/blocks.h"
#include "prove/rules/moves.h"
#include "syntax/names.h"

namespace sqldistill::prove {
namespace {

using tree::Kind;
using tree::no_node;
using tree::NodeId;

bool is_query_or_change(Kind kind) {
  return kind == Kind::query || kind == Kind::insert || kind == Kind::update || kind == Kind::delete_ ||
         kind == Kind::merge;
}

class StatementLowerer {
 public:
  StatementLowerer(Context& context, const Script& script, NodeId node, catalog::KnownTables* tables,
                   const StatementOptions& options, const Embedding& embedding = {})
      : context_(context),
        script_(script),
        tree_(script.tree),
        node_(node),
        tables_(tables),
        options_(options),
        embedding_(embedding),
        text_(context, script, node) {}

  // NOLINTNEXTLINE(misc-no-recursion): the statements of a routine hold no routine.
  Statement lower() {
    if (const std::string_view command = paired_restriction(tree_, node_); !command.empty()) {
      context_.trace->ignored(Rule::rename, hash_of(command), hash_of(tree_.value(node_)));
      return {.frame = context_.word(command)};
    }
    const bool has_tags = !context_.supposition.tags_are_constants &&
                          (options_.is_beside_tag || syntax::find_tag(tree_, node_) != no_node);
    for (NodeId node = node_; node < tree_.end(node_); ++node) {
      if (options_.is_kept_as_written || tree_.kind(node) == Kind::unparsed) return {.frame = text_.verbatim({node_})};
    }
    Statement statement;
    try {
      statement = has_tags ? lower_around_tags() : bind::is_bindable(tree_, node_) ? lower_plan() : lower_code();
    } catch (const Unsupported& cause) {
      return has_tags ? Statement{.frame = text_.verbatim({node_})} : keep_as_text(cause.node);
    } catch (const std::out_of_range&) {
      // A tree with half of an edit applied may lack a part that the grammar promises.
      return {.frame = text_.verbatim({node_})};
    }
    // The set of models that a dbt model names is its place in the build order.
    for (NodeId node = node_; node < tree_.end(node_); ++node) {
      if (tree_.kind(node) == Kind::table_name && syntax::is_model_reference(tree_.value(node)))
        gathered_.pins.push_back(context_.word(syntax::model_name(tree_.value(node))));
    }
    statement.frame = context_.clause("frame", {statement.frame, context_.set(gathered_.pins)});
    statement.is_modelled = gathered_.is_modelled && !has_tags;
    statement.can_grow = statement.can_grow && !options_.is_watched;
    statement.impure_functions = std::move(gathered_.impure_functions);
    statement.unmodelled = std::move(gathered_.unmodelled);
    return statement;
  }

 private:
  bind::Bound bind(NodeId node) {
    const Supposition& supposed = context_.supposition;
    bind::Options options{.dialect = context_.dialect,
                          .keeps_name_case = context_.assumptions.keeps_name_case,
                          .claims_only_the_certain = true,
                          .variables_or_columns = embedding_.variables_or_columns,
                          .is_fetched = embedding_.is_fetched,
                          .tags_are_constants = supposed.tags_are_constants,
                          .functions_are_pure = supposed.functions_are_pure,
                          .nearest_table_has_column = supposed.types_agree};
    if (tables_ != nullptr) options.find_table = [this](std::string_view name) { return tables_->find(name); };
    std::size_t budget = context_.pool.steps_left();
    bind::Bound bound = bind::bind_statement(tree_, node, options, budget);
    context_.pool.spend(context_.pool.steps_left() - budget);
    if (!bound.plan.is_complete) throw OutOfBudget();
    return bound;
  }

  Statement keep_as_text(NodeId obstacle) {
    // In a routine, each query has its own names.
    for (NodeId node = node_ + 1; !bind::is_bindable(tree_, node_) && node < tree_.end(node_);) {
      const bool is_bound = bind::is_bindable(tree_, node) && has_alias(node);
      if (is_bound) std::ranges::move(bind(node).uses, std::back_inserter(uses_));
      node = bind::is_bindable(tree_, node) ? tree_.end(node) : node + 1;
    }
    const Term frame = text_.plain({node_}, uses_);
    const bool is_query = is_query_or_change(tree_.kind(node_)) ||
                          (bind::is_bindable(tree_, node_) && tree_.child(node_, Kind::query) != no_node);
    return {.frame = frame, .unmodelled = {{frame, !is_query ? no_node : obstacle == no_node ? node_ : obstacle}}};
  }

  [[nodiscard]] bool has_alias(NodeId top) const {
    for (NodeId node = top; node < tree_.end(top); ++node) {
      if (tree_.kind(node) == Kind::table_alias) return true;
    }
    return false;
  }

  static Relation lower_result(Lowerer& lowerer, const plan::Relation& result) {
    Block rows = lower_relation(lowerer, result);
    lowerer.store(result.fields, true);
    return lowerer.with_names(std::move(rows), result);
  }

  Statement lower_plan() {
    bind::Bound bound = bind(node_);
    uses_ = std::move(bound.uses);
    require(!embedding_.keeps_shape, no_node);
    const plan::Plan& plan = bound.plan;
    for (unsigned count = 0; count < plan.synonyms; ++count) context_.fired(Rule::synonym);
    Lowerer lowerer(context_, tree_, text_, gathered_, plan, uses_);
    lowerer.accept(plan.findings);
    define_ctes(lowerer, plan.ctes);
    const NodeId change = plan.ctes.empty() ? node_ : tree_.end(node_ + 1);
    if (plan.insertion) return {lower_insertion(lowerer, change)};
    if (plan.modification) return {lower_modification(lowerer, change)};
    if (plan.table) return {lower_table_definition(lowerer, node_, options_)};
    if (tree_.kind(node_) == Kind::query)
      return {context_.clause("query"), as_received(lower_result(lowerer, *plan.result)), true};
    return lower_stored_query(lowerer, *plan.result);
  }

  /// With the names of columns that the code around it can see.
  Relation as_received(Relation result) {
    Terms made_up;
    const bool goes_by_position = embedding_.receiver == bind::Receiver::positions && !has_star(result.columns);
    for (Output& column : result.columns) {
      if (goes_by_position) column = {"", Naming::none, column.value};
      if (embedding_.receiver == bind::Receiver::record && !column.is_named() && column.naming != Naming::star)
        made_up.push_back(made_up_name(column));
    }
    if (!made_up.empty()) gathered_.pins.push_back(context_.clause("the fields of a record", std::move(made_up)));
    return result;
  }

  Statement lower_stored_query(Lowerer& lowerer, const plan::Relation& query) {
    Relation result = lower_result(lowerer, query);
    const bool copies_facts = tree_.kind(node_) == Kind::create_table && context_.has(Trait::queries_copy_column_facts);
    if (copies_facts && derives_column_facts()) pin_inner_forms(lowerer.plan, query);
    Terms made_up;
    for (std::size_t at = 0; at < result.columns.size(); ++at) {
      Output& column = result.columns[at];
      if (copies_facts) mark_copied_facts(column, lowerer.plan.columns[query.fields[at].column]);
      if (column.is_named() || column.naming == Naming::star) continue;
      made_up.push_back(made_up_name(column));
      // MySQL names a long expression after its position.
      if (context_.dialect.is_in(sql::in::mysql | sql::in::generic))
        made_up.push_back(context_.word(std::to_string(at + 1)));
    }
    std::map<NodeId, Term> replaced{{tree_.child(node_, Kind::query), context_.clause("result", std::move(made_up))}};
    const NodeId names = tree_.child(node_, Kind::table_elements);
    const bool has_bare_names = query.as<plan::Derived>() != nullptr;
    if (has_bare_names) replaced.emplace(names, context_.clause(""));
    const bool replaces_view =
        tree_.kind(node_) == Kind::create_view && tree_.value(node_ + 1).find("REPLACE") != std::string_view::npos;
    const bool keeps_columns = replaces_view && context_.has(Trait::views_cannot_grow);
    return {.frame = text_.definition(replaced),
            .result = std::move(result),
            .can_grow = (names == no_node || has_bare_names) && !keeps_columns,
            .is_stored = true,
            .grows_only_at_end = replaces_view && context_.has(Trait::views_grow_at_the_end)};
  }

  /// MySQL gives a computed column NOT NULL, a default and a width by the form of its expression, so that
  /// COALESCE(a, 0) is not its CASE, and 60 * 1000 is not 60000.
  [[nodiscard]] bool derives_column_facts() const { return context_.dialect.is_in(sql::in::mysql | sql::in::generic); }

  /// An expression as it is written, but for the names of what it reads.
  Term form_of(NodeId top) {
    std::map<NodeId, Term> names;
    for (NodeId node = top; node < tree_.end(top); ++node) {
      const Kind kind = tree_.kind(node);
      if (kind == Kind::column || kind == Kind::table_alias) names.emplace(node, context_.word(""));
    }
    return text_.verbatim({top}, names);
  }

  /// A column also takes its facts from the derived tables, the branches and the outer joins that it passes through.
  void pin_inner_forms(const plan::Plan& plan, const plan::Relation& query) {
    const bool has_computed = std::ranges::any_of(
        query.fields, [&](const plan::Field& field) { return !plan.columns[field.column].is_table_column; });
    const NodeId top = tree_.child(node_, Kind::query);
    const NodeId outermost = tree_.child(top, Kind::select);
    Terms forms;
    for (NodeId node = top; node < tree_.end(top); ++node) {
      const Kind kind = tree_.kind(node);
      if (kind == Kind::join && (syntax::says(tree_, node, "LEFT") || syntax::says(tree_, node, "RIGHT")))
        forms.push_back(context_.word("an outer join"));
      if (kind != Kind::select_item && kind != Kind::where && kind != Kind::on && kind != Kind::having) continue;
      const bool is_inner_item = kind == Kind::select_item && tree_.parent(tree_.parent(node)) != outermost;
      if (is_inner_item && has_computed && tree_.kind(node + 1) != Kind::column && tree_.kind(node + 1) != Kind::star)
        forms.push_back(form_of(node + 1));
      node = tree_.end(node) - 1;
    }
    if (!forms.empty())
      gathered_.pins.push_back(context_.clause("what columns take their facts from", std::move(forms)));
  }

  /// CREATE TABLE AS copies the default and NOT NULL of a table's column. MySQL loses the default in a derived table.
  void mark_copied_facts(Output& column, const plan::Properties& properties) {
    if (!properties.is_table_column && column.naming != Naming::star) {
      Terms parts{column.value};
      if (derives_column_facts() && column.item != no_node) parts.push_back(form_of(column.item + 1));
      column.value = context_.make({Op::call, "computed"}, std::move(parts));
    } else if (properties.is_derived && derives_column_facts()) {
      gathered_.pins.push_back(
          context_.clause("a column that is copied from a derived table", {context_.word(column.name)}));
    }
    // A new one would break an INSERT that does not name it.
    const bool is_required = !properties.is_nullable && (properties.is_table_column || derives_column_facts());
    if (is_required || (context_.dialect.is_in(sql::in::mysql) && properties.type.empty()))
      gathered_.pins.push_back(context_.clause("a column that may be NOT NULL", {context_.word(column.name)}));
  }

  /// A view or table keeps the name that the engine makes up. Most take it from the text of the expression.
  Term made_up_name(const Output& column) {
    if (column.item == no_node) return context_.word("");
    const Kind kind = tree_.kind(column.item + 1);
    const bool is_known = column.naming == Naming::implied && context_.has(Trait::names_follow_expressions) &&
                          !context_.dialect.is_in(sql::in::generic) &&
                          (kind == Kind::call || (kind == Kind::cast && tree_.kind(column.item + 2) == Kind::column));
    return is_known ? context_.word(column.name) : text_.verbatim({column.item});
  }

  /// A tag may read any CTE and any of its columns, so those all stay. Only queries with no tag are rewritten, each on
  /// its own, as if the CTEs that it reads were tables.
  Statement lower_around_tags() {
    tables_ = nullptr;
    const Kind kind = tree_.kind(node_);
    const NodeId outermost = kind == Kind::query ? node_ : tree_.child(node_, Kind::query);
    require(outermost != no_node && (kind == Kind::query || kind == Kind::create_view || kind == Kind::create_table ||
                                     kind == Kind::insert),
            node_);
    const NodeId with = tree_.child(outermost, Kind::with);
    require(with != no_node && !tree_.is_leaf(with) && tree_.kind(with + 1) != Kind::keyword, node_);
    std::map<NodeId, Term> replaced;
    NodeId last_body = no_node;
    for (const NodeId definition : tree_.children(with)) {
      last_body = tree_.kind(definition) == Kind::cte ? tree_.child(definition, Kind::cte_body) : no_node;
      if (last_body == no_node || !stands_alone(last_body)) continue;
      if (const auto relation = closed_query(last_body + 1, false))
        replaced.emplace(last_body + 1, seal(context_, *relation));
    }
    Statement statement;
    const NodeId last = tree_.end(with);
    // A tag after the last CTE could start the query.
    const bool ends_plainly = !options_.is_beside_tag && kind != Kind::insert && last < tree_.end(outermost) &&
                              tree_.end(last) == tree_.end(node_) && last_body != no_node &&
                              tree_.end(last_body) == last && syntax::find_tag(tree_, last) == no_node;
    if (ends_plainly && tree_.kind(last) < Kind::insert) statement.result = closed_query(last, true);
    const auto is_made_up = [](const Output& column) { return !column.is_named() && column.naming != Naming::star; };
    if (statement.result && kind != Kind::query && std::ranges::any_of(statement.result->columns, is_made_up))
      statement.result.reset();
    statement.can_grow = statement.result && tree_.child(node_, Kind::table_elements) == no_node;
    if (statement.result) replaced.emplace(last, context_.clause("result"));
    statement.frame = text_.verbatim({node_}, replaced);
    return statement;
  }

  /// Whether the body of a CTE is one query with no tag, which does not name that CTE.
  [[nodiscard]] bool stands_alone(NodeId body) const {
    if (tree_.is_leaf(body) || tree_.kind(body + 1) != Kind::query || tree_.end(body + 1) != tree_.end(body))
      return false;
    const std::uint64_t key = syntax::name_hash(tree_.value(tree_.parent(body) + 1));
    for (NodeId node = body; node < tree_.end(body); ++node) {
      if (tree_.kind(node) == Kind::table_name && syntax::name_hash(tree_.value(node)) == key) return false;
    }
    return syntax::find_tag(tree_, body) == no_node;
  }

  std::optional<Relation> closed_query(NodeId node, bool is_result) {
    const bind::Bound bound = bind(node);
    const plan::Plan& plan = bound.plan;
    const std::size_t pins = gathered_.pins.size();
    try {
      Lowerer lowerer(context_, tree_, text_, gathered_, plan, bound.uses);
      lowerer.accept(plan.findings);
      require(plan.result != nullptr, node);
      if (is_result) return lower_result(lowerer, *plan.result);
      Block rows = lower_relation(lowerer, *plan.result);
      lowerer.store(plan.result->fields, !plan::is_mergeable(*plan.result));
      return lowerer.with_names(std::move(rows), *plan.result);
    } catch (const Unsupported&) {
      gathered_.pins.resize(pins);
      return std::nullopt;
    }
  }

  // NOLINTNEXTLINE(misc-no-recursion): the statements of a routine hold no routine.
  Statement lower_code() {
    gathered_.is_modelled = false;
    return {lower_routine(context_, script_, node_, tables_, options_)};
  }

  Context& context_;
  const Script& script_;
  const tree::Tree& tree_;
  NodeId node_;
  catalog::KnownTables* tables_;
  const StatementOptions& options_;
  Embedding embedding_;
  StatementText text_;
  Gathered gathered_;
  std::vector<bind::NameUse> uses_;
};

}  // namespace

Statement lower_statement(Context& context, const Script& script, tree::NodeId statement, catalog::KnownTables& tables,
                          const StatementOptions& options) {
  return StatementLowerer(context, script, statement, &tables, options).lower();
}

// NOLINTNEXTLINE(misc-no-recursion): the statements of a routine hold no routine.
Statement lower_embedded(Context& context, const Script& script, tree::NodeId statement, catalog::KnownTables* tables,
                         const Embedding& embedding) {
  const StatementOptions options;
  return StatementLowerer(context, script, statement, tables, options, embedding).lower();
}

Term canonical_statement(Context& context, const Statement& statement, const Outputs& columns) {
  const Term frame = canonical_form(context, {.values = {statement.frame}})->child(2)->child();
  if (!statement.result) return context.clause("statement", {frame});
  Block block = statement.result->rows;
  block.values = values_of(columns);
  if (statement.result->is_sorted) drop_repeated_sort(context, block);
  const Term rows = canonical_form(context, std::move(block));
  const bool by_position = context.assumptions.by_position && !has_star(columns);
  // Names that an engine makes up do not count.
  Outputs named = columns;
  for (Output& column : named) {
    if (column.naming == Naming::implied) column.name.clear();
  }
  const bool has_no_rows = rows->child(0)->children.empty() && rows->child(1) == context.set({context.boolean(false)});
  return context.clause(statement.result->is_sorted && !has_no_rows ? "sorted statement" : "statement",
                        {frame, by_position ? context.tuple({}) : names_of(context, named), rows});
}

Term canonical_statement(Context& context, const Statement& statement) {
  return canonical_statement(context, statement, statement.result ? statement.result->columns : Outputs{});
}

}  // namespace sqldistill::prove
