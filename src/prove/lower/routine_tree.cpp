#include "prove/lower/routine_tree.h"

#include <algorithm>

#include "prove/lower/declaration_order.h"
#include "prove/lower/grouping_blocks.h"
#include "prove/lower/option_order.h"
#include "syntax/names.h"
#include "text/ascii.h"
#include "tree/tree_builder.h"

namespace sqldistill::prove {
namespace {

using bind::Language;
using tree::Kind;
using tree::no_node;
using tree::NodeId;

/// Copies the tree with a stack of its own, since blocks and expressions can be nested thousands deep.
class RoutineWriter {
 public:
  RoutineWriter(Context& context, const tree::Tree& tree, NodeId routine, const bind::RoutineNames& names)
      : context_(context),
        tree_(tree),
        routine_(routine),
        names_(names),
        language_(bind::language_of(context.dialect, tree, routine)),
        numbers_(number_locals(tree, names)),
        blocks_(tree, routine, language_) {
    for (NodeId node = routine; node < tree.end(routine); ++node) {
      const bool is_named = tree.kind(node) == Kind::variable || tree.kind(node) == Kind::function_name;
      watches_statements_ = watches_statements_ ||
                            (is_named && text::is_one_of(tree.value(node), {"@@error", "@@rowcount", "rowcount_big",
                                                                            "row_count", "found_rows"}));
    }
  }

  RoutineTree write() && {
    open(routine_, Kind::script);
    copy(routine_);
    close();
    for (std::vector<Step> pending; !steps_.empty() || !pending.empty();) {
      pending.insert(pending.end(), steps_.rbegin(), steps_.rend());
      steps_.clear();
      const Step step = pending.back();
      pending.pop_back();
      take(step);
    }
    result_.tree = std::move(builder_).finish();
    return std::move(result_);
  }

 private:
  using Nodes = std::vector<NodeId>;

  struct Step {
    enum class Verb : std::uint8_t { copy, open, open_statement, close };
    Verb verb;
    NodeId node = no_node;
    Kind kind = Kind::script;
    std::string_view value{};
  };

  [[nodiscard]] Kind kind(NodeId node) const { return tree_.kind(node); }
  [[nodiscard]] Nodes children(NodeId node) const { return {tree_.children(node).begin(), tree_.children(node).end()}; }

  // These add steps, in the order in which they will be taken.
  void copy(NodeId node) { steps_.push_back({Step::Verb::copy, node}); }
  /// A node with the span of this one.
  void open(NodeId node, Kind kind, std::string_view value = {}) {
    steps_.push_back({Step::Verb::open, node, kind, value});
  }
  void close(std::size_t count = 1) { steps_.insert(steps_.end(), count, {Step::Verb::close}); }
  void copy_without(NodeId node, NodeId left_out) {
    open(node, kind(node), tree_.value(node));
    for (const NodeId child : tree_.children(node)) {
      if (child != left_out) copy(child);
    }
    close();
  }

  void take(const Step& step) {
    if (step.verb == Step::Verb::close) return builder_.close();
    if (step.verb == Step::Verb::copy) return tree_.is_leaf(step.node) ? write_leaf(step.node) : expand(step.node);
    if (step.verb == Step::Verb::open_statement) {
      result_.statements.emplace(count_, step.node);
      const NodeId exists = exists_around(step.node);
      builder_.open(Kind::assign, "", tree_.span(exists == no_node ? step.node : exists));
    } else {
      builder_.open(step.kind, step.value, tree_.span(step.node));
    }
    ++count_;
  }

  void write_leaf(NodeId node) {
    std::string value(tree_.value(node));
    Kind written = kind(node);
    if (const auto number = numbers_.find(node); number != numbers_.end()) {
      context_.trace->ignored(Rule::rename, hash_of(number->second), hash_of(syntax::split_name(value)[0]));
      value.replace(0, syntax::split_name(value)[0].size(), number->second);
    }
    if (std::ranges::binary_search(names_.variables, node) && kind(tree_.parent(node)) != Kind::star)
      written = Kind::variable;
    if (std::ranges::binary_search(names_.variables_or_columns, node)) result_.variables_or_columns.push_back(count_);
    if (is_assignment_sign(node)) {
      if (value != ":=") context_.fired(Rule::synonym);
      written = Kind::symbol;
      value = ":=";
    }
    builder_.leaf(written, value, tree_.span(node));
    ++count_;
  }

  /// Whether it is one of the signs that the language takes alike at this place.
  [[nodiscard]] bool is_assignment_sign(NodeId node) const {
    const NodeId holder = tree_.parent(node);
    const std::string_view sign = tree_.value(node);
    if (kind(node) != Kind::symbol && kind(node) != Kind::keyword) return false;
    if (kind(holder) == Kind::assign) return language_ == Language::plpgsql && (sign == "=" || sign == ":=");
    if (kind(holder) != Kind::initial_value || node != holder + 1) return false;
    if (language_ == Language::plsql) return sign == ":=" || sign == "DEFAULT";
    return language_ == Language::plpgsql && kind(tree_.parent(holder)) == Kind::declaration &&
           text::is_one_of(sign, {"=", ":=", "DEFAULT"});
  }

  void expand(NodeId node) {
    if (names_.statements.contains(node) && exists_around(node) == no_node) return expand_statement(node);
    if (const NodeId query = query_under_exists(node); query != no_node) return expand_exists(node, query);
    if (kind(node) == Kind::block && blocks_.stands_for_its_statement(node)) {
      context_.fired(Rule::synonym);
      return copy(node + 3);
    }
    if (kind(node) == Kind::assignment) return copy_without(node, needless_sign_of(node));
    open(node, kind(node), tree_.value(node));
    const Kind holder = node == routine_ ? Kind::script : kind(tree_.parent(node));
    if (kind(node) == Kind::statements) {
      const Nodes statements = blocks_.without_blocks(node);
      if (statements != children(node)) context_.fired(Rule::synonym);
      copy_list(statements);
    } else if (kind(node) == Kind::declarations && holder != Kind::create_package) {
      copy_list(children(node));
    } else {
      const Nodes parts = node == routine_ ? with_sorted_options(context_.dialect, tree_, node) : children(node);
      if (!std::ranges::is_sorted(parts)) context_.fired(Rule::definition_spelling);
      for (const NodeId part : parts) copy(part);
    }
    close();
  }

  /// The tree leaves out the `=` of an assignment.
  NodeId needless_sign_of(NodeId assignment) {
    const Kind holder = kind(tree_.parent(assignment));
    const bool is_free = language_ == Language::mysql ? holder == Kind::set_statement
                                                      : language_ == Language::plpgsql &&
                                                            (holder == Kind::cursor_statement || holder == Kind::raise);
    const NodeId sign = tree_.child(assignment, Kind::symbol);
    if (!is_free || sign == no_node || tree_.value(sign) != ":=") return no_node;
    context_.fired(Rule::synonym);
    return sign;
  }

  void copy_list(const Nodes& list) {
    NodeId last = 0;
    for (const ListEntry& entry :
         with_sorted_declarations({tree_, context_.dialect, language_, names_, numbers_, watches_statements_}, list)) {
      if (std::exchange(last, entry.node) > entry.node) context_.fired(Rule::definition_spelling);
      if (entry.name == no_node) {
        copy(entry.node);
        continue;
      }
      open(entry.node, Kind::declare);
      open(entry.node, Kind::declaration);
      copy(entry.name);
      for (const NodeId part : tree_.children(entry.node)) {
        if (kind(part) != Kind::name && kind(part) != Kind::variable && kind(part) != Kind::symbol) copy(part);
      }
      close(2);
    }
  }

  // Statements of SQL

  /// Of a query that stands in procedural code.
  [[nodiscard]] NodeId exists_around(NodeId query) const {
    const NodeId holder = tree_.parent(query);
    const NodeId exists = kind(holder) == Kind::subquery ? tree_.parent(holder) : holder;
    return kind(exists) == Kind::exists ? exists : no_node;
  }

  [[nodiscard]] NodeId query_under_exists(NodeId node) const {
    if (kind(node) != Kind::exists) return no_node;
    const NodeId query = kind(node + 1) == Kind::subquery && !tree_.is_leaf(node + 1) ? node + 2 : node + 1;
    return names_.statements.contains(query) ? query : no_node;
  }

  void expand_exists(NodeId exists, NodeId query) {
    steps_.push_back({Step::Verb::open_statement, query});
    for (const Kind part : {Kind::query, Kind::select, Kind::select_list, Kind::select_item}) open(exists, part);
    open(exists, Kind::number, "1");
    close(3);
    open(exists, Kind::where);
    copy_without(exists, no_node);
    close(3);
    open(exists, Kind::keyword, "EXISTS");
    close(2);
  }

  void expand_statement(NodeId node) {
    steps_.push_back({Step::Verb::open_statement, node});
    const NodeId into = kind(node) == Kind::query ? bind::into_clause_of(tree_, node) : no_node;
    if (kind(node) == Kind::print && tree_.child(node, Kind::operator_) == no_node) {
      expand_perform(node);
    } else if (into != no_node && fills_variables(into)) {
      expand_select_into(node, into);
    } else if (const Nodes targets = assigned_by(node); !targets.empty()) {
      expand_assigning_select(node, targets);
    } else {
      copy_without(node, no_node);
    }
    close();
  }

  void expand_perform(NodeId perform) {
    const Nodes parts = children(perform);
    const auto is_of_select = [&](NodeId part) {
      return kind(part) >= Kind::select_list && kind(part) <= Kind::having;
    };
    const auto end = std::find_if_not(parts.begin() + 1, parts.end(), is_of_select);
    open(perform, Kind::query);
    open(perform, Kind::select);
    std::for_each(parts.begin() + 1, end, [&](NodeId part) { copy(part); });
    close();
    std::for_each(end, parts.end(), [&](NodeId part) { copy(part); });
    close();
    copy(parts[0]);
  }

  /// Any other INTO makes a table or a file, or stands where the engine rejects it.
  [[nodiscard]] bool fills_variables(NodeId into) const {
    if (language_ == Language::tsql || language_ == Language::sql || tree_.is_leaf(into) ||
        !text::is_one_of(tree_.value(into + 1), {"INTO", "INTO STRICT", "BULK COLLECT INTO"}))
      return false;
    const NodeId list = tree_.child(tree_.parent(into), Kind::select_list);
    const bool follows_list = list != no_node && tree_.end(list) == into;
    const bool is_last = tree_.end(into) == tree_.end(tree_.parent(into)) &&
                         (list == no_node || tree_.end(into) == tree_.end(tree_.parent(tree_.parent(into))));
    return follows_list || language_ == Language::plpgsql || (language_ == Language::mysql && is_last);
  }

  void expand_select_into(NodeId query, NodeId into) {
    open(query, Kind::query);
    for (const NodeId part : tree_.children(query)) {
      if (part == tree_.parent(into)) {
        copy_without(part, into);
      } else if (part != into) {
        copy(part);
      }
    }
    close();
    copy(into);
  }

  /// The variables of T-SQL's `SELECT @a = x, @b = y`, unless the query also reads one of them.
  [[nodiscard]] Nodes assigned_by(NodeId query) const {
    const NodeId select =
        language_ == Language::tsql && kind(query) == Kind::query ? tree_.child(query, Kind::select) : no_node;
    const NodeId list = select == no_node ? no_node : tree_.child(select, Kind::select_list);
    if (list == no_node) return {};
    std::map<std::string_view, unsigned> mentions;
    for (NodeId node = query; node < tree_.end(query); ++node) {
      if (kind(node) == Kind::variable) ++mentions[tree_.value(node)];
    }
    Nodes targets;
    for (const NodeId item : tree_.children(list)) {
      const bool assigns = tree_.size(item) >= 5 && kind(item + 1) == Kind::comparison &&
                           kind(item + 2) == Kind::variable && tree_.value(item + 3) == "=" &&
                           tree_.end(item + 4) == tree_.end(item) && mentions[tree_.value(item + 2)] == 1;
      if (!assigns) return {};
      targets.push_back(item + 2);
    }
    return targets;
  }

  void expand_assigning_select(NodeId query, const Nodes& targets) {
    const NodeId list = targets[0] - 3;
    const NodeId select = tree_.parent(list);
    const auto copy_between = [&](NodeId from, NodeId end) {
      for (NodeId node = from; node < end; node = tree_.end(node)) copy(node);
    };
    open(query, Kind::query);
    copy_between(query + 1, select);
    open(select, Kind::select);
    copy_between(select + 1, list);
    open(list, Kind::select_list);
    for (const NodeId target : targets) {
      open(target + 2, Kind::select_item);
      copy(target + 2);
      close();
    }
    close();
    copy_between(tree_.end(list), tree_.end(select));
    close();
    copy_between(tree_.end(select), tree_.end(query));
    close();
    for (const NodeId target : targets) copy(target);
  }

  Context& context_;
  const tree::Tree& tree_;
  NodeId routine_;
  const bind::RoutineNames& names_;
  Language language_;
  std::map<NodeId, std::string> numbers_;
  GroupingBlocks blocks_;
  bool watches_statements_ = false;

  std::vector<Step> steps_;
  tree::TreeBuilder builder_;
  NodeId count_ = 0;
  RoutineTree result_;
};

}  // namespace

RoutineTree respell_routine(Context& context, const tree::Tree& tree, NodeId routine, const bind::RoutineNames& names) {
  context.pool.spend(tree.size(routine) / 4);
  return RoutineWriter(context, tree, routine, names).write();
}

}  // namespace sqldistill::prove
