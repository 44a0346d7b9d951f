#include "project/impact/links.h"

#include <algorithm>
#include <array>

#include "meaning/bindings.h"
#include "meaning/names.h"
#include "project/impact/traceable.h"
#include "text/ascii.h"

namespace sqldistill::project::impact {
namespace {

using tree::Kind;

bool is_assignment(tree::Kind kind) {
  using enum tree::Kind;
  return kind == declare || kind == set_statement || kind == assign || kind == query || kind == command ||
         kind == block || kind == if_statement || kind == unparsed;
}

/// As in `FROM IDENTIFIER('t')`, `x IN t` and `f(TABLE t)`.
bool is_table_in_disguise(const tree::Tree& tree, tree::NodeId node) {
  if (tree.kind(node) == Kind::string)
    return tree.kind(node - 1) == Kind::arguments && text::is_one_of(tree.value(node - 2), {"identifier", "table"});
  if (tree.kind(node) != Kind::column) return false;
  const tree::NodeId parent = tree.parent(node);
  const tree::NodeId last = tree.kind(parent) == Kind::list && tree.size(parent) == 2 ? node - 2 : node - 1;
  return tree.kind(last) == Kind::operator_
             ? tree.value(last).ends_with("IN")
             : tree.kind(last) == Kind::keyword && text::is_one_of(tree.value(last), {"table", "model"});
}

bool changes_its_table(const std::vector<std::string>& hook) {
  const auto holds = [&](const char* word) {
    return std::ranges::any_of(hook, [&](const std::string& text) { return meaning::holds_word(text, word); });
  };
  return holds("this") && std::ranges::any_of(std::array{"delete", "update", "insert", "merge"}, holds);
}

/// What is written to a view goes into the tables that it reads.
bool is_written_view(const Model& model) {
  const auto has = [&](Kind kind) { return std::ranges::count(model.after, kind, &Part::kind) > 0; };
  return has(Kind::create_view) &&
         std::ranges::any_of(std::array{Kind::insert, Kind::update, Kind::delete_, Kind::merge}, has);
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
    link_settings(id);
    link_packages(id);
    if (is_written_view(model)) {
      for (const ModelId input : model.inputs) models_[input].hidden_inputs.push_back(id);
    }
  }

 private:
  void link_part(ModelId id, const Part& part) {
    Model& model = models_[id];
    const std::optional<Script>& sql = part.content->sql;
    model.tags.add(part.is_file() || !sql ? part.content->tags : read_tags(sql->text_of(part.definition->statement)));
    if (!sql) return;
    const std::size_t known = model.inputs.size();
    link_sql(id, *sql, part.definition->statement, part.definition->is_side_effect);
    // The tables that one statement writes name each other, and that is no cycle to warn of.
    const auto place_of = [](const Definition& one) {
      return one.statement == tree::root ? tree::no_node : one.statement;
    };
    const auto fellows = std::ranges::equal_range(part.content->definitions, part.definition->statement, {}, place_of);
    for (const ModelId input : std::span(model.inputs).subspan(known)) {
      if (!part.is_file() && std::ranges::count(fellows, models_[input].name, &Definition::table) > 0)
        model.hidden_inputs.push_back(input);
    }
    // They may set a variable that it reads.
    for (const tree::NodeId other : part.content->others) {
      if (is_assignment(sql->version.tree.kind(other))) link_sql(id, *sql, other, true);
    }
    if (!part.is_file()) return;
    for (const auto& [key, value] : part.content->config) model.settings.push_back("{{ " + value + "}}");
  }

  void link_sql(ModelId id, const Script& script, tree::NodeId top, bool is_hidden) {
    const tree::Tree& tree = script.version.tree;
    Model& model = models_[id];
    const auto conditionals = conditional_parts(tree, top);
    for (tree::NodeId node = top; node < tree.end(top); ++node) {
      const tree::Kind kind = tree.kind(node);
      if (kind == Kind::function_name || kind == Kind::word) model.calls.insert(meaning::table_key(tree.value(node)));
      const bool is_disguised = is_table_in_disguise(tree, node);
      if (kind != Kind::table_name && kind != Kind::word && !is_disguised) continue;
      if (tree.kind(tree.parent(node)) == Kind::target || tree.kind(tree.parent(node)) == Kind::rename) continue;
      const meaning::NameUse* use = script.bindings.use_at(node);
      const bool is_cte = use != nullptr && use->definition != tree::no_node && tree.kind(use->definition) == Kind::cte;
      // Without a CTE that is switched off, its name is a table's.
      const auto holds_cte = [&](const auto& part) {
        return part.first < use->definition && use->definition < part.second;
      };
      if (is_cte && std::ranges::none_of(conditionals, holds_cte)) continue;
      append(is_hidden || is_disguised || is_cte ? model.hidden_inputs : model.inputs,
             catalog_.find(tree.value(node), id));
    }
  }

  [[nodiscard]] std::vector<ModelId> named_by(const TagUses& tags, ModelId id) const {
    std::vector<ModelId> found;
    for (const Call& ref : tags.refs) append(found, catalog_.find_ref(ref, id));
    for (const Call& source : tags.sources) append(found, catalog_.find_source(source, id));
    for (const std::string& name : tags.tables) append(found, catalog_.find(name, id));
    // A macro may make a source of any string.
    if (tags.has_computed_source || packages_.may_be_called_by(tags)) {
      for (const std::string& name : tags.strings) append(found, catalog_.find_in_any_source(name, id));
    }
    return found;
  }

  [[nodiscard]] std::vector<ModelId> named_by_computed_refs(const TagUses& tags, ModelId id) const {
    std::vector<ModelId> found;
    for (const std::string& name : tags.strings) append(found, catalog_.find_ref({"", name}, id));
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
    for (const Call& ref : model.tags.refs) model.own_refs.insert(ref.name);
    const TagUses& tags = model.tags = templates_.expand(std::move(model.tags));
    std::vector<ModelId> found = named_by(tags, id);
    if (tags.has_computed_ref) {
      append(found, named_by_computed_refs(tags, id));
      // Else the name is one of its strings, perhaps of a model in a package that is not here.
      model.may_read_any = tags.has_opaque_ref || tags.strings.empty() || tags.words.contains("graph");
    }
    sort_out(model.inputs);
    std::erase_if(found, [&](ModelId input) { return std::ranges::binary_search(model.inputs, input); });
    append(model.hidden_inputs, found);
  }

  /// A hook reads on its own, also what the query reads.
  void link_settings(ModelId id) {
    Model& model = models_[id];
    for (std::string& setting : std::exchange(model.settings, {})) {
      const TagUses tags = templates_.expand(read_template(setting));
      append(model.hidden_inputs, named_by(tags, id));
      std::vector<std::string> texts = templates_.texts_of(tags);
      texts.push_back(std::move(setting));
      model.is_changed_by_hook |= changes_its_table(texts);
      std::ranges::move(texts, std::back_inserter(model.settings));
    }
  }

  void link_packages(ModelId id) {
    Model& model = models_[id];
    const auto is_absent = [&](const Call& ref) {
      return !catalog_.has(meaning::table_key(ref.name)) ||
             (!ref.qualifier.empty() && !packages_.is_project_here(ref.qualifier));
    };
    model.calls_absent_macro = packages_.may_be_called_by(model.tags);
    const bool computes_absent_name =
        model.tags.has_computed_ref && model.tags.words.contains("ref") &&
        std::ranges::none_of(model.tags.strings, [&](const std::string& name) { return catalog_.has(name); });
    model.reads_absent_model =
        packages_.may_exist() && (computes_absent_name || std::ranges::any_of(model.tags.refs, is_absent));
    if (!model.reads_absent_model) return;
    for (const std::string& name : handed_models_) append(model.hidden_inputs, catalog_.find_ref({"", name}, id));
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
  for (Model& model : models) {
    sort_out(model.hidden_inputs);
    append(model.inputs, model.hidden_inputs);
    sort_out(model.inputs);
  }
}

}  // namespace sqldistill::project::impact
