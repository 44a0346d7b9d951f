#include "project/impact/graph.h"

#include <algorithm>
#include <set>

#include "meaning/bindings.h"
#include "meaning/names.h"
#include "project/impact/settings.h"
#include "text/ascii.h"

namespace sqldistill::project::impact {
namespace {

void sort_out(std::vector<ModelId>& ids) {
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
}

bool is_assignment(tree::Kind kind) {
  using enum tree::Kind;
  return kind == declare || kind == set_statement || kind == assign || kind == query || kind == command ||
         kind == block || kind == if_statement || kind == unparsed;
}

/// One name may have more qualifiers than the other.
bool may_be_same(const std::string& a, const std::string& b) {
  return ('.' + a).ends_with('.' + b) || ('.' + b).ends_with('.' + a);
}

}  // namespace

std::string called_name(const std::string& macro) {
  const std::size_t end = macro.find("__");
  const bool has_adapter =
      text::is_one_of(macro.substr(0, end),
                      {"default", "postgres", "redshift", "snowflake", "bigquery", "spark", "databricks", "duckdb",
                       "trino", "athena", "sqlserver", "synapse", "fabric", "mysql", "sqlite", "oracle", "clickhouse"});
  return has_adapter && end != std::string::npos ? macro.substr(end + 2) : macro;
}

Graph::Graph(std::span<const File> files) : files_(files) {
  for (const File& file : files) {
    const std::optional<Content>& before = file.is_changed ? file.before : file.after;
    if (before) add_parts(file, *before, true);
    if (file.after) add_parts(file, *file.after, false);
  }
  for (ModelId id = 0; id < models_.size(); ++id) by_key_[meaning::table_key(models_[id].name)].push_back(id);
  index_templates();
  index_versions();
  for (const File& file : files) index_sources(file);
  for (const File& file : files) add_settings(file);
  for (ModelId id = 0; id < models_.size(); ++id) link(id);
  warn_of_namesakes();
  for (bool is_sorted = false; !is_sorted;) is_sorted = sort();
}

void Graph::add_parts(const File& file, const Content& content, bool is_before) {
  const auto add = [&](const std::string& name, const Part& part) {
    const auto [entry, is_new] = ids_.emplace(std::pair(name, part.is_file() ? file.path : ""), models_.size());
    if (is_new) models_.push_back({name});
    (is_before ? models_[entry->second].before : models_[entry->second].after).push_back(part);
  };
  const bool is_unread_model = file.role == Role::sql && !file.trouble.empty();
  if (file.role == Role::seed || file.role == Role::python || is_unread_model)
    add(file.stem(), {&file, &content, nullptr});
  for (const Definition& definition : content.definitions) add(definition.table, {&file, &content, &definition});
}

void Graph::index_templates() {
  for (const File& file : files_) {
    if (!file.after) continue;
    for (const Macro& macro : file.after->macros) macros_[called_name(macro.name)].add(macro.tags);
    for (const auto& [path, value] : file.after->outline.values) {
      const auto start = std::ranges::find(path, "vars");
      if (start != path.end())
        std::for_each(start + 1, path.end(), [&, &text = value](const std::string& name) {
          variables_[name].add(read_tags(text));
          variables_[name].add(read_tags("{{ " + text + " }}"));
        });
    }
    if (!file.after->sql) continue;
    const Script& script = *file.after->sql;
    for (const tree::NodeId routine : file.after->routines)
      routines_.emplace(meaning::name_key(script.version.tree, routine), std::pair(&script, routine));
  }
}

/// `ref('a')` reads a_v1 or a_v2, or the file that a version is defined in.
void Graph::index_versions() {
  for (const File& file : files_) {
    for (const auto& [path, value] : file.after ? file.after->outline.values : std::map<KeyPath, std::string>()) {
      if (path.size() != 5 || path[2] != "versions" || (path[4] != "v" && path[4] != "defined_in")) continue;
      const std::vector<ModelId> versions =
          by_key_[meaning::loose_name(path[4] == "v" ? path[1] + "_v" + value : value)];
      std::vector<ModelId>& named = by_key_[path[1]];
      named.insert(named.end(), versions.begin(), versions.end());
      sort_out(named);
    }
  }
}

/// A source with an `identifier` may be a seed of that name.
void Graph::index_sources(const File& file) {
  if (!file.after) return;
  for (const auto& [path, value] : file.after->outline.values) {
    if (path.size() != 5 || path[0] != "sources" || path[4] != "identifier") continue;
    TagUses tags = expand(read_tags(value));
    tags.strings.merge(tags.words);
    tags.strings.insert(meaning::loose_name(value));
    for (const std::string& name : tags.strings) {
      const auto named = by_key_.find(name);
      if (named == by_key_.end()) continue;
      std::ranges::copy_if(named->second, std::back_inserter(seeds_of_sources_[path[3]]),
                           [&](ModelId id) { return models_[id].file().role == Role::seed; });
    }
  }
}

void Graph::add_settings(const File& file) {
  if (!file.after) return;
  for (const auto& [path, value] : file.after->outline.values) {
    const ModelTest is_reached = may_name_columns(path) ? reach_of(file, path, *this) : nullptr;
    for (Model& model : models_) {
      if (!is_reached) break;
      if (is_reached(model)) model.settings.push_back(value);
    }
  }
}

TagUses Graph::expand(TagUses tags) const {
  std::set<const TagUses*> seen;
  for (std::size_t before = 1; before != seen.size();) {
    before = seen.size();
    std::vector<const TagUses*> found;
    const auto look_up = [&](const auto& index, const std::string& name) {
      if (const auto entry = index.find(name); entry != index.end() && seen.insert(&entry->second).second)
        found.push_back(&entry->second);
    };
    for (const std::string& word : tags.words) look_up(macros_, called_name(word));
    for (const std::string& name : tags.variables) look_up(variables_, name);
    for (const std::string& name : tags.strings) {
      if (tags.words.contains("dispatch") || tags.words.contains("context")) look_up(macros_, name);
      // A package's macro may take the name of a variable.
      look_up(variables_, name);
    }
    for (const TagUses* more : found) tags.add(*more);
  }
  return tags;
}

std::vector<ModelId> Graph::resolve_ref(const std::string& name, ModelId reader) const {
  const auto named = by_key_.find(meaning::table_key(name));
  if (named == by_key_.end()) return {};
  std::vector<ModelId> found = named->second;
  const auto prefer = [&](const auto& is_better) {
    if (std::ranges::any_of(found, is_better)) std::erase_if(found, std::not_fn(is_better));
  };
  prefer([&](ModelId id) { return models_[id].file().project == models_[reader].file().project; });
  // A file that was moved is the same model.
  prefer([&](ModelId id) { return !models_[id].after.empty(); });
  std::erase(found, reader);
  return found;
}

std::vector<ModelId> Graph::resolve(std::string_view table_name, ModelId reader) const {
  const std::string key = meaning::table_key(table_name);
  if (table_name.starts_with("{{ ref(")) return resolve_ref(key, reader);
  const auto named = by_key_.find(key);
  std::vector<ModelId> found = named == by_key_.end() ? std::vector<ModelId>() : named->second;
  // BigQuery reads all tables that start so.
  if (key.size() > 1 && key.ends_with('*')) {
    for (ModelId id = 0; id < models_.size(); ++id) {
      if (id != reader && meaning::table_key(models_[id].name).starts_with(key.substr(0, key.size() - 1)))
        found.push_back(id);
    }
    return found;
  }
  std::erase_if(found, [&](ModelId id) {
    const File& file = models_[id].file();
    // A source is no model of the same project, but it may be a seed, or what another project builds.
    if (table_name.starts_with("{{ source("))
      return file.role != Role::seed && file.project == models_[reader].file().project;
    return id == reader || (table_name.find('{') == std::string_view::npos &&
                            !may_be_same(meaning::loose_name(table_name), models_[id].name));
  });
  return found;
}

void Graph::link_sql(ModelId id, const Script& script, tree::NodeId top, bool is_hidden) {
  const tree::Tree& tree = script.version.tree;
  const meaning::Bindings& bindings = script.bindings;
  Model& model = models_[id];
  for (tree::NodeId node = top; node < tree.end(top); ++node) {
    const tree::Kind kind = tree.kind(node);
    if (kind == tree::Kind::function_name || kind == tree::Kind::word)
      model.calls.insert(meaning::table_key(tree.value(node)));
    // As in FROM IDENTIFIER('t')
    const bool is_quoted_name = kind == tree::Kind::string && tree.kind(node - 1) == tree::Kind::arguments &&
                                text::is_one_of(tree.value(node - 2), {"identifier", "table"});
    if (kind != tree::Kind::table_name && kind != tree::Kind::word && !is_quoted_name) continue;
    if (tree.kind(tree.parent(node)) == tree::Kind::target || tree.kind(tree.parent(node)) == tree::Kind::rename)
      continue;
    const meaning::NameUse* use = bindings.use_at(node);
    if (use != nullptr && use->definition != tree::no_node && tree.kind(use->definition) == tree::Kind::cte) continue;
    for (const ModelId input : resolve(tree.value(node), id))
      (is_hidden ? model.hidden_inputs : model.inputs).push_back(input);
  }
}

void Graph::link_tags(ModelId id) {
  Model& model = models_[id];
  model.own_refs = model.tags.refs;
  model.tags = expand(std::move(model.tags));
  std::vector<ModelId> found;
  const auto add = [&](const std::vector<ModelId>& ids) { found.insert(found.end(), ids.begin(), ids.end()); };
  if (model.tags.has_computed_ref) {
    for (const std::string& name : model.tags.strings) add(resolve_ref(name, id));
    for (ModelId other = 0; other < models_.size() && !model.tags.ref_pieces.empty(); ++other) {
      const auto fits = [&](const std::string& piece) {
        return piece.size() > 2 && models_[other].name.find(piece) != std::string::npos;
      };
      if (other != id && std::ranges::any_of(model.tags.ref_pieces, fits)) found.push_back(other);
    }
    // Else the name is one of its strings, perhaps of a model in a package that is not here.
    model.may_read_any = model.tags.has_opaque_ref || model.tags.strings.empty() || model.tags.words.contains("graph");
  }
  const auto add_named = [&](const TagUses& tags) {
    for (const std::string& name : tags.refs) add(resolve_ref(name, id));
    for (const auto& [source, table] : tags.sources) add(resolve("{{ source('" + table + "') }}", id));
    for (const std::string& name : tags.strings) {
      if (const auto seeds = seeds_of_sources_.find(name); seeds != seeds_of_sources_.end()) add(seeds->second);
    }
    for (const std::string& name : tags.tables) add(resolve(name, id));
  };
  add_named(model.tags);
  sort_out(model.inputs);
  std::erase_if(found, [&](ModelId input) { return std::ranges::binary_search(model.inputs, input); });
  // A hook reads on its own, also what the query reads.
  for (const std::string& setting : model.settings) add_named(expand(read_template(setting)));
  model.hidden_inputs.insert(model.hidden_inputs.end(), found.begin(), found.end());
}

void Graph::link_part(ModelId id, const Part& part) {
  Model& model = models_[id];
  const std::optional<Script>& sql = part.content->sql;
  model.tags.add(part.is_file() || !sql ? part.content->tags : read_tags(sql->text_of(part.definition->statement)));
  if (!sql) return;
  link_sql(id, *sql, part.definition->statement, false);
  // They may set a variable that it reads.
  for (const tree::NodeId other : part.content->others) {
    if (is_assignment(sql->version.tree.kind(other))) link_sql(id, *sql, other, true);
  }
  for (const tree::NodeId node : sql->version.tree.children(tree::root)) {
    if (part.is_file() && sql->version.tree.value(node).starts_with("{{ config("))
      model.settings.emplace_back(sql->version.tree.value(node));
  }
}

void Graph::link(ModelId id) {
  Model& model = models_[id];
  for (const Part& part : model.after) link_part(id, part);
  for (Names done; done.size() != model.calls.size();) {
    for (const std::string& name : Names(model.calls)) {
      if (!done.insert(name).second) continue;
      for (auto [routine, end] = routines_.equal_range(name); routine != end; ++routine)
        link_sql(id, *routine->second.first, routine->second.second, true);
    }
  }
  link_tags(id);
  model.inputs.insert(model.inputs.end(), model.hidden_inputs.begin(), model.hidden_inputs.end());
  sort_out(model.inputs);
}

}  // namespace sqldistill::project::impact
