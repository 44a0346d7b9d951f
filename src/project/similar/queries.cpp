#include "project/similar/queries.h"

#include <algorithm>
#include <array>
#include <optional>
#include <unordered_map>

#include "compare/changes/roles.h"
#include "meaning/bindings.h"
#include "meaning/names.h"
#include "text/ascii.h"

namespace sqldistill::project::similar {
namespace {

using tree::Kind;
using tree::no_node;
using tree::NodeId;

bool is_alias(const tree::Tree& tree, NodeId node) {
  const Kind kind = tree.kind(node);
  return kind == Kind::alias || kind == Kind::table_alias || (kind == Kind::keyword && tree.value(node) == "AS");
}

/// The tree has folded the case of a name where the dialect ignores it.
std::string spelling_of(const tree::Tree& tree, NodeId node) {
  const std::string_view value = tree.value(node);
  const bool is_qualified = tree.kind(node) == Kind::column && value.find('{') == std::string_view::npos;
  return std::string(is_qualified ? meaning::split_name(value).back() : value);
}

bool is_tied_to_its_file(const tree::Tree& tree, NodeId node) {
  const Kind kind = tree.kind(node);
  const std::string_view value = tree.value(node);
  // A named parameter, such as the day to build, can be one of a staging table too.
  if (kind == Kind::parameter) return !text::is_word_start(value.back());
  // A bare tag is a variable of its file, a loop or a macro.
  const bool has_bare_tag = value.find("{{ ") != std::string_view::npos && value.find('(') == std::string_view::npos;
  return has_bare_tag || kind == Kind::unparsed || (kind == Kind::table_name && value.starts_with('#'));
}

std::uint64_t mix(std::uint64_t hash, std::uint64_t more) {
  return ((hash << 23U | hash >> 41U) ^ more) * 0x9E3779B97F4A7C15U;
}

class QueryFinder {
 public:
  explicit QueryFinder(const compare::Version& version)
      : source_(version.source),
        tree_(version.tree),
        bindings_(tree_),
        found_{std::string(source_.text()), !version.unparsed.empty()} {}

  FileQueries find() && {
    std::vector<NodeId> open;
    for (NodeId node = 0; node <= tree_.node_count(); ++node) {
      // A CTE is finished before what reads it.
      for (; !open.empty() && tree_.end(open.back()) <= node; open.pop_back()) add_query(open.back(), open.size());
      if (node < tree_.node_count() && tree_.kind(node) == Kind::query) open.push_back(node);
    }
    return std::move(found_);
  }

 private:
  [[nodiscard]] QueryPlace place_of(NodeId query) const {
    NodeId holder = tree_.parent(query);
    if (tree_.kind(holder) == Kind::cte_body || tree_.kind(holder) == Kind::subquery) holder = tree_.parent(holder);
    const text::Span span = tree_.span(query);
    return {source_.name(), source_.position(span.begin), source_.position(span.end), meaning::name_key(tree_, holder)};
  }

  void add_query(NodeId query, std::size_t depth) {
    constexpr NodeId least_size = 25;
    // Each query is read once for each that it lies in.
    constexpr std::size_t deepest = 30;
    std::vector<std::string> needs;
    std::optional<std::string> form = depth <= deepest ? form_of(query, needs) : std::nullopt;
    if (depth == 1 && tree_.size(query) >= least_size)
      found_.queries.push_back(
          {place_of(query), features_of(query), form ? std::hash<std::string>()(*form) : tree_.content_hash(query)});
    if (!form) return;
    forms_[query] = std::hash<std::string>()(*form);
    if (tree_.size(query) >= least_size && does_work(query))
      found_.fragments.push_back(
          {place_of(query), *std::move(form), tree_.span(query), tree_.size(query), std::move(needs)});
  }

  /// A list of constants or of a table's columns is not worth a view.
  [[nodiscard]] bool does_work(NodeId query) const {
    bool reads = false;
    bool computes = false;
    for (NodeId node = query; node < tree_.end(query); ++node) {
      using enum Kind;
      reads |= tree_.kind(node) == table_name;
      computes |= std::ranges::count(std::array{where, join, group_by, set_operation, call, case_expression, distinct,
                                                operation, cast},
                                     tree_.kind(node)) > 0;
    }
    return reads && computes;
  }

  /// A constant counts once, as itself. It is no part of the subtrees, so that another constant changes little.
  [[nodiscard]] std::vector<std::uint64_t> features_of(NodeId query) const {
    constexpr unsigned highest = 3;
    std::vector<std::uint64_t> hashes(tree_.size(query));
    std::vector<std::uint64_t> features;
    for (NodeId node = tree_.end(query); node-- > query;) {
      const Kind kind = tree_.kind(node);
      const bool is_constant = kind == Kind::number || kind == Kind::string;
      const std::uint64_t bare = static_cast<std::uint64_t>(kind) + 1;
      const std::uint64_t spelled = mix(bare, std::hash<std::string>()(spelling_of(tree_, node)));
      std::uint64_t& hash = hashes[node - query] = is_constant ? bare : spelled;
      for (const NodeId child : tree_.children(node)) {
        if (!is_alias(tree_, child)) hash = mix(hash, hashes[child - query]);
      }
      if (!tree_.is_leaf(node) && tree_.height(node) <= highest) features.push_back(hash);
      if (is_constant || kind == Kind::column || kind == Kind::table_name) features.push_back(spelled);
    }
    std::ranges::sort(features);
    features.erase(std::unique(features.begin(), features.end()), features.end());
    return features;
  }

  /// Nothing if the query leans on what is around it.
  std::optional<std::string> form_of(NodeId query, std::vector<std::string>& needs) const {
    // Numbers stand for what is defined inside. Aliases take none, since they may be left out.
    std::vector<NodeId> numbers(tree_.size(query) + 1);
    for (NodeId node = query; node < tree_.end(query); ++node)
      numbers[node - query + 1] = numbers[node - query] + (is_alias(tree_, node) ? 0 : 1);
    std::string form;
    std::string aliases;
    bool joins_by_name = false;
    int open_tags = 0;
    for (NodeId node = query; node < tree_.end(query); ++node) {
      joins_by_name |= tree_.kind(node) == Kind::using_ ||
                       (tree_.kind(node) == Kind::keyword && tree_.value(node).starts_with("NATURAL"));
      if (tree_.kind(node) == Kind::alias) aliases.append(spelling_of(tree_, node)) += '\0';
      if (is_alias(tree_, node)) continue;
      const std::string_view tag = compare::changes::tag_word(tree_, node);
      open_tags += tag == "if" || tag == "for" ? 1 : tag == "endif" || tag == "endfor" ? -1 : 0;
      const std::optional<std::string> word = word_for(node, query, numbers, needs);
      if (!word || open_tags < 0) return std::nullopt;
      form.append(std::to_string(static_cast<unsigned>(tree_.kind(node))))
          .append(" ")
          .append(std::to_string(numbers[tree_.end(node) - query]))
          .append(" ")
          .append(*word) += '\0';
    }
    if (joins_by_name) form += aliases;
    return open_tags == 0 ? std::optional(form) : std::nullopt;
  }

  std::optional<std::string> word_for(NodeId node, NodeId query, const std::vector<NodeId>& numbers,
                                      std::vector<std::string>& needs) const {
    const Kind kind = tree_.kind(node);
    if (is_tied_to_its_file(tree_, node)) return std::nullopt;
    const meaning::NameUse* use = bindings_.use_at(node);
    if (use == nullptr || kind == Kind::function_name || kind == Kind::number) return spelling_of(tree_, node);
    const auto is_inside = [&](NodeId other) { return other != no_node && tree_.contains(query, other); };
    const auto number_of = [&](NodeId other) { return '#' + std::to_string(numbers[other - query]); };
    if (kind == Kind::table_name) {
      if (use->definition == no_node || tree_.kind(use->definition) != Kind::cte) return spelling_of(tree_, node);
      return is_inside(use->definition) ? number_of(use->definition) : outer_cte(use->definition, needs);
    }
    const bool is_variable = use->definition != no_node && (tree_.kind(use->definition) == Kind::declaration ||
                                                            tree_.kind(use->definition) == Kind::routine_parameter);
    if ((use->source != no_node && !is_inside(use->source)) || is_variable) return std::nullopt;
    // With one table, a qualifier says nothing.
    const NodeId holder = use->source == no_node ? no_node : tree_.parent(use->source);
    const bool is_only_table =
        holder == no_node || (tree_.kind(holder) == Kind::from && tree_.size(holder) == tree_.size(use->source) + 1);
    const std::string table = is_only_table ? "" : number_of(use->source);
    return table + (is_inside(use->definition) ? number_of(use->definition) : spelling_of(tree_, node));
  }

  /// A CTE outside counts by what it is, since one name may mean two things in two files.
  std::optional<std::string> outer_cte(NodeId cte, std::vector<std::string>& needs) const {
    const NodeId body = tree_.child(cte, Kind::cte_body);
    const auto form = body == no_node ? forms_.end() : forms_.find(body + 1);
    if (form == forms_.end()) return std::nullopt;
    const std::string name = meaning::name_key(tree_, cte);
    if (std::ranges::count(needs, name) == 0) needs.push_back(name);
    return '@' + std::to_string(form->second);
  }

  const text::Source& source_;
  const tree::Tree& tree_;
  meaning::Bindings bindings_;
  std::unordered_map<NodeId, std::size_t> forms_;
  FileQueries found_;
};

}  // namespace

FileQueries find_queries(const compare::Version& version) { return QueryFinder(version).find(); }

}  // namespace sqldistill::project::similar
