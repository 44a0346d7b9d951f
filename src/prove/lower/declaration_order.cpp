#include "prove/lower/declaration_order.h"

#include <algorithm>
#include <set>
#include <tuple>

#include "catalog/table_reader.h"
#include "catalog/types.h"
#include "prove/term.h"
#include "syntax/names.h"
#include "text/ascii.h"

namespace sqldistill::prove {
namespace {

using bind::Language;
using tree::Kind;
using tree::no_node;
using tree::NodeId;

/// Later values are worse.
enum class Mobility : std::uint8_t {
  constant,  ///< It has no initial value, or a literal. It may pass any declaration that does not name it.
  reading,   ///< It reads variables from outside the list. It may pass others of its kind.
  ordered,   ///< It may have an effect, or depend on another declaration.
  barrier,   ///< Nothing passes it.
};

struct SortedEntry {
  ListEntry entry;
  Mobility mobility = Mobility::barrier;
  std::string key{};
};

class DeclarationSorter {
 public:
  explicit DeclarationSorter(const DeclarationContext& context) : context_(context), tree_(context.tree) {}

  std::vector<ListEntry> sort(std::span<const NodeId> list) {
    for (const NodeId node : list) add(node);
    for (auto begin = entries_.begin(); begin != entries_.end();) {
      const auto end = std::ranges::find(begin, entries_.end(), Mobility::barrier, &SortedEntry::mobility);
      sort_run({begin, end});
      begin = end == entries_.end() ? end : end + 1;
    }
    std::vector<ListEntry> sorted;
    sorted.reserve(entries_.size());
    for (const SortedEntry& each : entries_) sorted.push_back(each.entry);
    return sorted;
  }

 private:
  void add(NodeId node) {
    if (tree_.kind(node) == Kind::declaration) {
      const NodeId name = tree_.child(node, Kind::name);
      const bool is_variable = bind::declares_variable(tree_, node) && name != no_node;
      entries_.push_back(
          {{node}, is_variable ? mobility_of(node) : Mobility::ordered, is_variable ? key_of(name) : ""});
    } else if (tree_.kind(node) == Kind::declare && !tree_.is_leaf(node)) {
      add_statement(node);
    } else {
      entries_.push_back({{node}});
    }
  }

  /// MySQL wants its cursors and handlers last, so only variables move.
  void add_statement(NodeId statement) {
    const bool has_several = tree_.end(statement + 1) != tree_.end(statement);
    Mobility worst = Mobility::constant;
    std::vector<NodeId> names;
    for (const NodeId part : tree_.children(statement)) {
      // A table variable must have a DECLARE of its own.
      const bool is_valid = bind::declares_variable(tree_, part) &&
                            (!has_several || (context_.language == Language::tsql && tree_.value(part + 3) != "TABLE"));
      worst = std::max(worst, is_valid ? mobility_of(part) : Mobility::barrier);
      std::ranges::copy_if(tree_.children(part), std::back_inserter(names), [&](NodeId name) { return is_name(name); });
    }
    if (worst != Mobility::constant && context_.watches_statements) worst = Mobility::barrier;
    if (worst > Mobility::reading || (worst == Mobility::reading && names.size() > 1) || names.empty()) {
      entries_.push_back({{statement}, std::max(worst, Mobility::ordered)});
      return;
    }
    for (const NodeId name : names) entries_.push_back({{tree_.parent(name), name}, worst, key_of(name)});
  }

  [[nodiscard]] bool is_name(NodeId node) const {
    const Kind kind = tree_.kind(node);
    return (kind == Kind::name || kind == Kind::variable) && tree_.kind(tree_.parent(node)) == Kind::declaration;
  }

  [[nodiscard]] std::string key_of(NodeId name) const {
    const auto number = context_.numbers.find(name);
    return number == context_.numbers.end() ? std::string(tree_.value(name)) : number->second;
  }

  [[nodiscard]] Mobility mobility_of(NodeId declaration) const {
    // The fields of an Oracle record may have defaults that call functions.
    const std::string type = catalog::spell_type(tree_, tree_.child(declaration, Kind::type));
    if (context_.language == Language::plsql && type.find('%') == std::string::npos &&
        !catalog::is_plain_type(context_.dialect, type) &&
        !text::is_one_of(type, {"pls_integer", "binary_integer", "simple_integer", "boolean", "sys_refcursor"}))
      return Mobility::ordered;
    const NodeId value = tree_.child(declaration, Kind::initial_value);
    Mobility worst = Mobility::constant;
    for (NodeId node = value; value != no_node && node < tree_.end(value); ++node)
      worst = std::max(worst, mobility_of_part(node));
    return worst;
  }

  [[nodiscard]] Mobility mobility_of_part(NodeId node) const {
    const std::string_view value = tree_.value(node);
    // PostgreSQL's stands still for the transaction.
    const bool is_time = context_.language == Language::plpgsql &&
                         text::is_one_of(value, {"now", "current_date", "current_timestamp", "localtimestamp"});
    switch (tree_.kind(node)) {
      case Kind::column:
        // It may be a method of an object.
        if (context_.language == Language::plsql && value.find('.') != std::string_view::npos) return Mobility::ordered;
        return is_time || std::ranges::binary_search(context_.names.variables, node) ? Mobility::reading
                                                                                     : Mobility::ordered;
      case Kind::function_name: return is_time ? Mobility::reading : Mobility::ordered;
      case Kind::variable: return value.starts_with("@@") ? Mobility::barrier : Mobility::reading;
      case Kind::operator_:
        return text::is_one_of(value, {"+", "-", "*", "||"}) ? Mobility::constant : Mobility::ordered;
      case Kind::query:
      case Kind::parameter:
      case Kind::next_value:
      case Kind::attribute: return Mobility::ordered;
      default: return Mobility::constant;
    }
  }

  /// The words of the names that it declares, or else of all that it reads.
  [[nodiscard]] std::vector<std::string> words_of(const ListEntry& entry, bool are_declared) const {
    std::vector<std::string> words;
    for (NodeId node = entry.node; node < tree_.end(entry.node); ++node) {
      const bool is_own = is_name(node) && tree_.kind(node - 1) != Kind::keyword;
      const bool is_wanted = are_declared ? is_name(node) : !is_own && tree_.kind(node) != Kind::string;
      if (is_wanted) std::ranges::move(syntax::loose_words(tree_.value(node)), std::back_inserter(words));
    }
    return words;
  }

  /// One that reads another keeps its place, and so does one that an earlier declaration names.
  void heed_dependencies(std::span<SortedEntry> run) const {
    std::map<std::string, NodeId> declared;
    for (const SortedEntry& each : run) {
      for (std::string& word : words_of(each.entry, true)) {
        const auto [first, is_new] = declared.emplace(std::move(word), each.entry.node);
        if (!is_new && first->second != each.entry.node) first->second = no_node;
      }
    }
    std::set<std::string> read;
    for (SortedEntry& each : run) {
      const std::vector<std::string> words = words_of(each.entry, false);
      const auto is_of_another = [&](const std::string& word) {
        const auto found = declared.find(word);
        return found != declared.end() && found->second != each.entry.node;
      };
      const auto was_read = [&](const std::string& word) { return read.contains(word); };
      if (std::ranges::any_of(words, is_of_another) || std::ranges::any_of(words_of(each.entry, true), was_read))
        each.mobility = Mobility::ordered;
      read.insert(words.begin(), words.end());
    }
  }

  void sort_run(std::span<SortedEntry> run) const {
    if (run.size() < 2) return;
    heed_dependencies(run);
    std::stable_partition(run.begin(), run.end(),
                          [](const SortedEntry& each) { return each.mobility == Mobility::constant; });
    for (auto begin = run.begin(); begin != run.end();) {
      const auto end =
          std::find_if(begin, run.end(), [&](const SortedEntry& each) { return each.mobility != begin->mobility; });
      if (begin->mobility != Mobility::ordered) std::ranges::stable_sort(begin, end, {}, &SortedEntry::key);
      begin = end;
    }
  }

  const DeclarationContext& context_;
  const tree::Tree& tree_;
  std::vector<SortedEntry> entries_;
};

/// What tells a variable from the others. The order of names within a query is left out, since rules change it.
struct LocalProfile {
  std::vector<NodeId> places;  ///< The statements of SQL that read it, and its other uses outside of declarations.
  std::uint64_t declaration = 0;
  std::string_view spelling;
  const bind::Local* local = nullptr;
};

bool is_in_declaration(const tree::Tree& tree, NodeId node) {
  while (node != tree::root && tree.kind(node) != Kind::declaration && tree.kind(node) != Kind::statements)
    node = tree.parent(node);
  return tree.kind(node) == Kind::declaration;
}

bool is_assigned_by_query(const tree::Tree& tree, NodeId use) {
  const NodeId holder = tree.parent(use);
  return tree.kind(holder) == Kind::into_target || (tree.kind(holder) == Kind::comparison && use == holder + 1 &&
                                                    tree.kind(tree.parent(holder)) == Kind::select_item);
}

LocalProfile profile_of(const tree::Tree& tree, const bind::RoutineNames& names, const bind::Local& local) {
  LocalProfile profile{.places = {}, .spelling = tree.value(local.name), .local = &local};
  if (tree.kind(tree.parent(local.name)) == Kind::loop_range) profile.places.push_back(local.name);
  for (const NodeId use : local.uses) {
    if (is_in_declaration(tree, use)) continue;
    const auto after = names.statements.upper_bound(use);
    const bool is_in_sql = after != names.statements.begin() && tree.contains(std::prev(after)->first, use);
    const NodeId place = is_in_sql && !is_assigned_by_query(tree, use) ? std::prev(after)->first : use;
    profile.places.push_back(place);
  }
  std::ranges::sort(profile.places);
  profile.places.erase(std::unique(profile.places.begin(), profile.places.end()), profile.places.end());
  const NodeId declaration = tree.parent(local.name);
  for (NodeId node = declaration; node < tree.end(declaration); ++node) {
    const Kind kind = tree.kind(node);
    if (kind == Kind::type_name || kind == Kind::number || kind == Kind::string)
      profile.declaration = mix(profile.declaration, hash_of(tree.value(node)));
  }
  return profile;
}

}  // namespace

std::map<NodeId, std::string> number_locals(const tree::Tree& tree, const bind::RoutineNames& names) {
  std::vector<LocalProfile> profiles;
  profiles.reserve(names.locals.size());
  for (const bind::Local& local : names.locals) profiles.push_back(profile_of(tree, names, local));
  std::ranges::stable_sort(profiles, [](const LocalProfile& a, const LocalProfile& b) {
    return std::tie(a.places, a.declaration, a.spelling) < std::tie(b.places, b.declaration, b.spelling);
  });
  std::map<NodeId, std::string> numbers;
  for (std::size_t at = 0; at < profiles.size(); ++at) {
    // No name is spelled like this.
    const std::string number = "<local " + std::to_string(at + 1) + '>';
    numbers.emplace(profiles[at].local->name, number);
    for (const NodeId use : profiles[at].local->uses) numbers.emplace(use, number);
  }
  return numbers;
}

std::vector<ListEntry> with_sorted_declarations(const DeclarationContext& context, std::span<const NodeId> list) {
  return DeclarationSorter(context).sort(list);
}

}  // namespace sqldistill::prove
