#include "project/impact/links.h"

#include <algorithm>

#include "meaning/bindings.h"
#include "meaning/names.h"
#include "text/ascii.h"

namespace sqldistill::project::impact {
namespace {

using tree::Kind;

bool is_assignment(tree::Kind kind) {
  using enum tree::Kind;
  return kind == declare || kind == set_statement || kind == assign || kind == query || kind == command ||
         kind == block || kind == if_statement || kind == unparsed;
}

/// As in `FROM IDENTIFIER('t')` and `x IN t`.
bool is_table_in_disguise(const tree::Tree& tree, tree::NodeId node) {
  using enum tree::Kind;
  if (tree.kind(node) == string)
    return tree.kind(node - 1) == arguments && text::is_one_of(tree.value(node - 2), {"identifier", "table"});
  const tree::NodeId last =
      tree.kind(tree.parent(node)) == list && tree.size(tree.parent(node)) == 2 ? node - 2 : node - 1;
  return tree.kind(node) == column && tree.kind(last) == operator_ && tree.value(last).ends_with("IN");
}

void append(std::vector<ModelId>& ids, const std::vector<ModelId>& more) {
  ids.insert(ids.end(), more.begin(), more.end());
}

class Linker {
 public:
  Linker(std::span<Model> models, std::span<const File> files, const Catalog& catalog, const Templates& templates,
         const AbsentPackages& packages)
      : models_(models), catalog_(catalog), templates_(templates), packages_(packages) {
    for (const File& file : files) {
      if (!file.after || !file.after->sql) continue;
      const Script& script = *file.after->sql;
      for (const tree::NodeId routine : file.after->routines)
        routines_.emplace(meaning::name_key(script.version.tree, routine), std::pair(&script, routine));
    }
    std::ranges::copy_if(packages.handed_names(), std::back_inserter(handed_models_),
                         [&](const std::string& name) { return catalog.has(name); });
  }

  void link(ModelId id) {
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
    link_packages(id);
    append(model.inputs, model.hidden_inputs);
    sort_out(model.inputs);
    sort_out(model.hidden_inputs);
  }

 private:
  void link_part(ModelId id, const Part& part) {
    Model& model = models_[id];
    const std::optional<Script>& sql = part.content->sql;
    model.tags.add(part.is_file() || !sql ? part.content->tags : read_tags(sql->text_of(part.definition->statement)));
    if (!sql) return;
    link_sql(id, *sql, part.definition->statement, false);
    // They may set a variable that it reads.
    for (const tree::NodeId other : part.content->others) {
      if (is_assignment(sql->version.tree.kind(other))) link_sql(id, *sql, other, true);
    }
    if (!part.is_file()) return;
    for (const tree::NodeId node : sql->version.tree.children(tree::root)) {
      if (sql->version.tree.value(node).starts_with("{{ config("))
        model.settings.emplace_back(sql->version.tree.value(node));
    }
  }

  void link_sql(ModelId id, const Script& script, tree::NodeId top, bool is_hidden) {
    const tree::Tree& tree = script.version.tree;
    Model& model = models_[id];
    for (tree::NodeId node = top; node < tree.end(top); ++node) {
      const tree::Kind kind = tree.kind(node);
      if (kind == Kind::function_name || kind == Kind::word) model.calls.insert(meaning::table_key(tree.value(node)));
      const bool is_disguised = (kind == Kind::string || kind == Kind::column) && is_table_in_disguise(tree, node);
      if (kind != Kind::table_name && kind != Kind::word && !is_disguised) continue;
      if (tree.kind(tree.parent(node)) == Kind::target || tree.kind(tree.parent(node)) == Kind::rename) continue;
      const meaning::NameUse* use = script.bindings.use_at(node);
      if (use != nullptr && use->definition != tree::no_node && tree.kind(use->definition) == Kind::cte) continue;
      append(is_hidden || is_disguised ? model.hidden_inputs : model.inputs, catalog_.find(tree.value(node), id));
    }
  }

  [[nodiscard]] std::vector<ModelId> named_by(const TagUses& tags, ModelId id) const {
    std::vector<ModelId> found;
    for (const std::string& name : tags.refs) append(found, catalog_.find_ref(name, id));
    for (const auto& [source, table] : tags.sources) append(found, catalog_.find_source(source, table, id));
    for (const std::string& name : tags.tables) append(found, catalog_.find(name, id));
    // A macro may make a source of any string.
    if (tags.has_computed_source || packages_.may_be_called_by(tags)) {
      for (const std::string& name : tags.strings) append(found, catalog_.find_in_any_source(name, id));
    }
    return found;
  }

  [[nodiscard]] std::vector<ModelId> named_by_computed_refs(const TagUses& tags, ModelId id) const {
    std::vector<ModelId> found;
    for (const std::string& name : tags.strings) append(found, catalog_.find_ref(name, id));
    for (ModelId other = 0; other < models_.size() && !tags.ref_pieces.empty(); ++other) {
      const auto fits = [&](const std::string& piece) {
        return piece.size() > 2 && models_[other].name.find(piece) != std::string::npos;
      };
      if (other != id && std::ranges::any_of(tags.ref_pieces, fits)) found.push_back(other);
    }
    return found;
  }

  void link_tags(ModelId id) {
    Model& model = models_[id];
    model.own_refs = model.tags.refs;
    const TagUses& tags = model.tags = templates_.expand(std::move(model.tags));
    std::vector<ModelId> found = named_by(tags, id);
    if (tags.has_computed_ref) {
      append(found, named_by_computed_refs(tags, id));
      // Else the name is one of its strings, perhaps of a model in a package that is not here.
      model.may_read_any = tags.has_opaque_ref || tags.strings.empty() || tags.words.contains("graph");
    }
    sort_out(model.inputs);
    std::erase_if(found, [&](ModelId input) { return std::ranges::binary_search(model.inputs, input); });
    // A hook reads on its own, also what the query reads.
    for (const std::string& setting : model.settings)
      append(found, named_by(templates_.expand(read_template(setting)), id));
    append(model.hidden_inputs, found);
  }

  void link_packages(ModelId id) {
    Model& model = models_[id];
    const auto is_absent = [&](const std::string& name) { return !catalog_.has(meaning::table_key(name)); };
    model.calls_absent_macro = packages_.may_be_called_by(model.tags);
    model.reads_absent_model =
        packages_.may_exist() && (model.tags.has_computed_ref || std::ranges::any_of(model.tags.refs, is_absent));
    if (!model.reads_absent_model) return;
    for (const std::string& name : handed_models_) append(model.hidden_inputs, catalog_.find_ref(name, id));
  }

  std::span<Model> models_;
  const Catalog& catalog_;
  const Templates& templates_;
  const AbsentPackages& packages_;
  std::unordered_multimap<std::string, std::pair<const Script*, tree::NodeId>> routines_;
  std::vector<std::string> handed_models_;
};

}  // namespace

void link_models(std::span<Model> models, std::span<const File> files, const Catalog& catalog,
                 const Templates& templates, const AbsentPackages& packages) {
  Linker linker(models, files, catalog, templates, packages);
  for (ModelId id = 0; id < models.size(); ++id) linker.link(id);
}

}  // namespace sqldistill::project::impact
