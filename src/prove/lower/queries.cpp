// Whole queries and their CTEs. A query that the form does not model becomes a table that stands for its text.

#include <algorithm>

#include "prove/lower/lowerer.h"
#include "syntax/names.h"
#include "text/ascii.h"

namespace sqldistill::prove {
namespace {

using tree::Kind;
using tree::NodeId;
using Nodes = StatementText::Nodes;

/// A larger CTE stays one source where it is used, so that CTEs that read each other twice do not double.
constexpr std::size_t most_inlined_sources = 24;

/// As `IDENTIFIER($name)` and `FROM :name` do.
bool computes_a_table_name(const tree::Tree& tree, NodeId top) {
  for (NodeId node = top; node < tree.end(top); ++node) {
    const bool is_slot = tree.kind(node) == Kind::parameter && tree.kind(tree.parent(node)) == Kind::table;
    const bool is_call = tree.kind(node) == Kind::function_name &&
                         text::is_one_of(tree.value(node), {"identifier", "table", "query", "query_table"});
    if (is_slot || is_call || (tree.kind(node) == Kind::keyword && tree.value(node) == "TABLE")) return true;
  }
  return false;
}

bool calls_a_function(const tree::Tree& tree, NodeId top) {
  for (NodeId node = top; node < tree.end(top); ++node) {
    if (tree.kind(node) == Kind::function_name) return true;
  }
  return false;
}

/// Text that names a missing column spoils the statement, even if nothing reads that text.
void note_column_names(Lowerer& lowerer, const plan::Cte& cte) {
  std::string names;
  for (const plan::Field& field : cte.body->fields) {
    if (field.is_named() || field.is_star()) names.append(" ").append(field.name);
  }
  lowerer.note_spelling("a CTE of" + names);
}

/// Like a table whose columns are unknown, but it may give other rows each time.
Block opaque_rows(Lowerer& lowerer, const Nodes& nodes, const plan::Cte* ctes, const plan::Fields& fields,
                  NodeId obstacle) {
  Context& context = lowerer.context;
  const Term written = lowerer.text.plain(nodes, lowerer.uses);
  lowerer.gathered.unmodelled.emplace(written, obstacle == tree::no_node ? nodes[0] : obstacle);
  lowerer.gathered.is_modelled = false;
  // It may be invalid, which spoils the statement even if nothing reads it.
  lowerer.gathered.pins.push_back(written);
  const Term text = context.clause("using", {written, ctes_read_by(lowerer, nodes, ctes)});
  const Term table = context.make({Op::table, "", flag::is_volatile | flag::arbitrary}, {text});
  return read_open_table(lowerer, table, "query " + std::to_string(text->shape), fields, true);
}

/// The keyword keeps filters and constants from meeting, which shows only in errors and in volatile calls.
bool ignores_materialization(Lowerer& lowerer) {
  const auto is_inert = [](const plan::Expression& part) {
    return !part.properties.may_fail && !part.properties.may_convert && !part.properties.is_volatile;
  };
  lowerer.context.pool.spend(lowerer.plan.expressions.size() / 8);
  return lowerer.has(Trait::materialized_is_a_hint) && std::ranges::all_of(lowerer.plan.expressions, is_inert);
}

/// All who read a CTE see the same rows. Two copies of it need not give them.
void fence_if_shared(Lowerer& lowerer, const plan::Cte& cte, Block& rows) {
  const plan::Fields& fields = cte.body->fields;
  const Flags choices = choices_in(terms_of({rows.sources, rows.conditions, lowerer.values_of(fields)}));
  const bool is_large = rows.sources.size() > most_inlined_sources;
  if (cte.is_materialized && choices == 0 && !is_large && ignores_materialization(lowerer)) {
    lowerer.context.fired(Rule::materialized);
  } else if (cte.is_materialized || (choices & flag::is_volatile) != 0 || (choices != 0 && cte.reads > 1) || is_large) {
    std::string text(is_large ? large_cte : "");
    text += cte.is_materialized ? "MATERIALIZED" : "WITH";
    if (choices != 0) text += ' ' + std::to_string(++lowerer.gathered.shared_ctes[close(lowerer.context, rows)->shape]);
    if (cte.is_correlated) text += " for each row";
    put_behind_fence(lowerer, rows, fields, {Op::fence, text, choices}, {});
  } else if (cte.reads > 1 || is_grouped(*cte.body)) {
    fence_failures(lowerer, rows, fields, cte.reads > 1);
  }
}

// NOLINTBEGIN(misc-no-recursion): bounded by the depth that binding allows.
/// The rows that its branches give, step by step, from a table that stands for the last step.
Block lower_recursion(Lowerer& lowerer, const plan::Cte& cte) {
  Context& context = lowerer.context;
  const auto* renamed = cte.body->as<plan::Derived>();
  const plan::Relation& whole = renamed == nullptr ? *cte.body : *renamed->input;
  const auto& query = std::get<plan::Query>(whole.form);
  lowerer.accept(query.findings);
  const auto* operation = query.body->as<plan::SetOperation>();
  require(operation != nullptr && operation->op == plan::SetOperator::union_ && query.ctes.empty() &&
              !plan::has_star(cte.body->fields),
          cte.node);
  Terms branches;
  for (const plan::Relation* branch : operation->branches) {
    require(branch->as<plan::Select>() != nullptr || branch->as<plan::Values>() != nullptr, branch->node);
    Relation rows = lowerer.with_names(lower_relation(lowerer, *branch), *branch);
    require(!has_star(rows.columns), branch->node);
    for (Output& column : rows.columns) column = {"", Naming::none, column.value};
    branches.push_back(seal(context, rows));
  }
  const Term table = context.make(
      {Op::table},
      {context.clause(operation->is_all ? "recursive UNION ALL" : "recursive UNION", std::move(branches))});
  return read_open_table(lowerer, table, "query " + std::to_string(table->shape), cte.body->fields, false);
}

Block lower_stored(Lowerer& lowerer, const plan::Cte& cte) {
  Block rows = lower_relation(lowerer, *cte.body);
  lowerer.store(cte.body->fields, cte.is_materialized || cte.reads > 1 || !plan::is_mergeable(*cte.body));
  return rows;
}

Block lower_cte(Lowerer& lowerer, const plan::Cte& cte) {
  if (!cte.is_recursive && !cte.is_opaque) return lower_stored(lowerer, cte);
  const std::size_t pins = lowerer.gathered.pins.size();
  try {
    require(!cte.reads_ahead && cte.is_recursive != cte.is_opaque, cte.node);
    if (cte.is_recursive) return lower_recursion(lowerer, cte);
    // Where an engine rejects that, a new name mends it.
    lowerer.note_spelling("a CTE that reads a table called " + std::string(cte.name));
    return lower_stored(lowerer, cte);
  } catch (const Unsupported& cause) {
    if (cte.is_correlated) throw;
    lowerer.gathered.pins.resize(pins);
    return opaque_rows(lowerer, {cte.node}, cte.earlier, cte.body->fields, cause.node);
  }
}

Block lower_body(Lowerer& lowerer, const plan::Query& query, const plan::Relation& relation) {
  const tree::Tree& tree = lowerer.tree;
  const std::size_t pins = lowerer.gathered.pins.size();
  try {
    lowerer.accept(query.findings);
    return lower_relation(lowerer, *query.body);
  } catch (const Unsupported& cause) {
    // Any name in it could be a column of an outer query.
    if (query.is_correlated) throw;
    Nodes parts;
    std::ranges::copy_if(tree.children(relation.node), std::back_inserter(parts),
                         [&](NodeId part) { return tree.kind(part) != Kind::with; });
    require(!parts.empty(), relation.node);
    for (NodeId part = parts[0]; part < tree.end(relation.node); ++part)
      require(tree.kind(part) != Kind::into && tree.value(part) != ":=", part);
    lowerer.gathered.pins.resize(pins);
    Block rows = opaque_rows(lowerer, parts, query.visible_ctes, relation.fields, cause.node);
    // Its text may depend on where it stands, as FOR UPDATE and FOR JSON do.
    const Kind holder = tree.kind(tree.parent(relation.node));
    if (holder != Kind::cte_body && holder != Kind::subquery) lowerer.note_spelling("the outermost query");
    return rows;
  }
}

}  // namespace

void define_ctes(Lowerer& lowerer, const std::vector<const plan::Cte*>& ctes) {
  Context& context = lowerer.context;
  Terms bodies;
  for (const plan::Cte* cte : ctes) {
    Block rows = lower_cte(lowerer, *cte);
    note_columns(lowerer, rows, cte->body->fields);
    fence_if_shared(lowerer, *cte, rows);
    bodies.push_back(close(context, rows));
    context.trace->ignored(Rule::rename, bodies.back()->shape, hash_of(cte->name));
    rows.values = lowerer.values_of(cte->body->fields);
    lowerer.ctes[cte] = {std::move(rows)};
  }
  context.trace->ignored_order(Rule::cte_order, bodies);
}

Block lower_query(Lowerer& lowerer, const plan::Query& query, const plan::Relation& relation) {
  define_ctes(lowerer, query.ctes);
  Block rows = lower_body(lowerer, query, relation);
  for (const plan::Cte* cte : query.ctes) {
    if (!lowerer.ctes.at(cte).is_used) lowerer.context.fired(Rule::unused_cte);
  }
  return rows;
}
// NOLINTEND(misc-no-recursion)

Block read_cte(Lowerer& lowerer, const plan::CteScan& scan, const plan::Relation& relation) {
  Context& context = lowerer.context;
  if (scan.is_recursive)
    return read_open_table(lowerer, context.make({Op::table, "the last step"}), "the last step", relation.fields,
                           false);
  const auto found = lowerer.ctes.find(scan.cte);
  require(found != lowerer.ctes.end(), relation.node);
  context.fired(Rule::inline_cte);
  found->second.is_used = true;
  context.pool.spend(found->second.rows.conditions.size());
  Block rows = with_fresh_variables(context, found->second.rows);
  if (scan.cte->reads > 1 && rows.drops_rows()) {
    for (const Source& source : rows.sources) lowerer.shared_sources.insert(source.variable);
  }
  lowerer.define(relation.fields, std::exchange(rows.values, {}));
  return rows;
}

Term ctes_read_by(Lowerer& lowerer, const Nodes& nodes, const plan::Cte* ctes) {
  Context& context = lowerer.context;
  const tree::Tree& tree = lowerer.tree;
  const auto reads_all = [&](NodeId node) {
    return computes_a_table_name(tree, node) || (lowerer.has(Trait::macros_read_ctes) && calls_a_function(tree, node));
  };
  const bool reads_any = ctes != nullptr && (nodes.empty() || std::ranges::any_of(nodes, reads_all));
  Terms needed;
  std::set<std::string_view> seen;
  for (const plan::Cte* cte = ctes; cte != nullptr; cte = cte->earlier) {
    const auto reads_it = [&, key = syntax::loose_name(cte->name)](NodeId node) {
      context.pool.spend(1 + tree.size(node) / 8);
      return syntax::mentions(tree, node, key);
    };
    if (!(reads_any || std::ranges::any_of(nodes, reads_it)) || !seen.insert(cte->name).second) continue;
    const auto found = lowerer.ctes.find(cte);
    require(found != lowerer.ctes.end(), cte->node);
    found->second.is_used = true;
    if (!nodes.empty()) note_column_names(lowerer, *cte);
    const Block& rows = found->second.rows;
    Terms parts{context.word(cte->name),
                seal(context, lowerer.with_names({rows.sources, rows.conditions}, *cte->body))};
    // The reader may match columns by the names that an engine makes up from their text.
    for (const plan::Field& field : cte->body->fields) {
      if (!field.is_named() && !field.is_star() && field.definition != tree::no_node)
        parts.push_back(context.word(std::to_string(tree.content_hash(field.definition))));
    }
    needed.push_back(context.clause("with", std::move(parts)));
  }
  return context.set(std::move(needed));
}

}  // namespace sqldistill::prove
