#include <algorithm>

#include "meaning/names.h"
#include "project/impact/edits.h"
#include "project/impact/settings.h"
#include "text/ascii.h"
#include "tree/notation.h"

namespace sqldistill::project::impact {
namespace {

/// The keys whose values differ, or that only one side has.
template <typename Map>
std::vector<typename Map::key_type> differing_keys(const Map& before, const Map& after) {
  std::vector<typename Map::key_type> keys;
  for (const auto& [key, value] : before) {
    if (const auto now = after.find(key); now == after.end() || now->second != value) keys.push_back(key);
  }
  for (const auto& [key, value] : after) {
    if (!before.contains(key)) keys.push_back(key);
  }
  return keys;
}

class SharedEdits {
 public:
  SharedEdits(const Graph& graph, Edits& edits) : graph_(graph), edits_(edits) {}

  void add() && {
    for (const File& file : graph_.files()) {
      if (!file.trouble.empty()) edits_.not_understood[file.path] = "it could not be read";
      if (!file.is_changed || !file.trouble.empty()) continue;
      if (file.role == Role::unknown) edits_.not_understood[file.path] = "no model, macro, seed or setting";
      if (file.role == Role::settings) note_settings(file);
      if (file.role == Role::sql) note_script(file);
    }
    if (!macros_.empty() || !variables_.empty() || !labels_.empty()) apply_templates();
    apply_to_packages();
    for (ModelId id = 0; id < graph_.models().size(); ++id) {
      const Model& model = graph_.models()[id];
      for (const std::string& name : model.calls) {
        if (const auto found = routines_.find(name); found != routines_.end())
          edits_.of_models[id].rebuild(found->second);
      }
    }
  }

 private:
  /// From a name to the reason that it gives.
  using Changed = std::map<std::string, std::string>;

  [[nodiscard]] const Content& side(const std::optional<Content>& content) const {
    return content ? *content : absent_;
  }

  void rebuild(const ModelTest& is_reached, const std::string& reason) {
    for (ModelId id = 0; is_reached && id < graph_.models().size(); ++id) {
      if (!graph_.models()[id].after.empty() && is_reached(graph_.models()[id])) edits_.of_models[id].rebuild(reason);
    }
  }

  static std::string describe(const File& file, const KeyPath& path) {
    std::string text = file.path + ": ";
    for (const std::string& key : path) text.append(&key == path.data() ? "" : ".").append(key);
    return text;
  }

  void note_settings(const File& file) {
    const Outline& before = side(file.before).outline;
    const Outline& after = side(file.after).outline;
    std::vector<KeyPath> paths = differing_keys(before.values, after.values);
    const bool spreads = (before.has_anchors || after.has_anchors) && !paths.empty();
    for (const auto& [path, value] : after.values) {
      if (spreads && (value.starts_with('*') || path.back() == "<<")) paths.push_back(path);
    }
    for (const KeyPath& path : paths) {
      if (!is_dbt_setting(file, path)) {
        edits_.not_understood[file.path] = "not among dbt's settings: " + path.front();
      } else if (std::ranges::count(path, "vars") > 0) {
        note_variable(file, path);
      } else {
        rebuild(reach_of(file, path, graph_.models(), graph_.packages()), describe(file, path) + " changed");
        for (const char* label : {"tags", "group", "meta"}) {
          if (std::ranges::count(path, label) + std::ranges::count(path, std::string("+") + label) > 0)
            labels_.emplace(label, describe(file, path) + " changed");
        }
      }
    }
  }

  void note_variable(const File& file, const KeyPath& path) {
    const std::string reason = describe(file, path) + " changed";
    const std::span<const std::string> keys = variable_keys(path);
    for (const std::string& name : keys) variables_.emplace(name, reason);
    const auto is_in_braces = [&](const std::optional<Content>& content) {
      const Outline& outline = side(content).outline;
      return outline.values.contains(path) && outline.values.at(path).starts_with('{');
    };
    const bool may_be_any = is_in_braces(file.before) || is_in_braces(file.after);
    if (may_be_any) rebuild([](const Model& model) { return model.tags.words.contains("var"); }, reason);
    if (!keys.empty() && graph_.packages().is_project_here(keys.front())) return;
    const bool is_for_packages = may_be_any || graph_.packages().is_meant_for_them(keys);
    package_variables_.try_emplace(is_for_packages, reason + ", and a package that is not here may use it");
  }

  void apply_to_packages() {
    for (const auto& [is_for_packages, reason] : package_variables_)
      rebuild([has_macros = is_for_packages](
                  const Model& model) { return model.reads_absent_model || (has_macros && model.calls_absent_macro); },
              reason);
  }

  static std::vector<std::string> notations(const Content& content, std::span<const tree::NodeId> nodes) {
    std::vector<std::string> texts;
    for (const tree::NodeId node : nodes) {
      if (content.sql) texts.push_back(tree::to_notation(content.sql->version.tree, node));
    }
    return texts;
  }

  static std::map<std::string, std::string> routines_of(const Content& content) {
    std::map<std::string, std::string> by_name;
    for (const tree::NodeId node : content.routines) {
      if (content.sql)
        by_name[meaning::name_key(content.sql->version.tree, node)] +=
            tree::to_notation(content.sql->version.tree, node);
    }
    return by_name;
  }

  /// Of the tables that both versions write.
  static std::vector<std::string> order_of_writes(const Content& content, const Content& other) {
    Names common;
    for (const Definition& definition : other.definitions) common.insert(definition.table);
    std::vector<std::string> order;
    for (const Definition& definition : content.definitions) {
      if (common.contains(definition.table) && (order.empty() || order.back() != definition.table))
        order.push_back(definition.table);
    }
    return order;
  }

  void note_script(const File& file) {
    const Content& before = side(file.before);
    const Content& after = side(file.after);
    note_macros(file, before, after);
    for (const std::string& name : differing_keys(routines_of(before), routines_of(after)))
      routines_.emplace(name, file.path + ": the function " + name + " changed");
    const bool is_reordered = order_of_writes(before, after) != order_of_writes(after, before);
    if (!is_reordered && notations(before, before.others) == notations(after, after.others)) return;
    const std::string what =
        is_reordered ? "the order of its statements changed" : "a statement changed that defines no model";
    edits_.not_understood[file.path] = what;
    const auto mentions = [](const Content& content, const Model& model) {
      return content.sql && std::ranges::any_of(content.others, [&](tree::NodeId node) {
               return meaning::mentions(content.sql->version.tree, node, meaning::table_key(model.name));
             });
    };
    rebuild(
        [&](const Model& model) {
          return std::ranges::count(model.after, &file, &Part::file) > 0 || mentions(before, model) ||
                 mentions(after, model);
        },
        file.path + ": " + what);
  }

  void note_macros(const File& file, const Content& before, const Content& after) {
    const auto texts_of = [](const Content& content) {
      std::map<std::pair<std::string, bool>, std::string> texts;
      for (const Macro& macro : content.macros) texts[{macro.name, macro.is_materialization}] += macro.text;
      return texts;
    };
    auto old_texts = texts_of(before);
    auto new_texts = texts_of(after);
    for (const auto& key : differing_keys(old_texts, new_texts)) {
      const auto source = [&](std::string& text) { return text::Source(file.path, {std::move(text)}); };
      // With no dialect, the case of a word counts: the macro may stand in a string.
      if (compare::compare(source(old_texts[key]), source(new_texts[key])).verdict <= compare::Verdict::cosmetic)
        continue;
      const std::string reason = file.path + ": the macro " + key.first + " changed";
      macros_.emplace(called_name(key.first), reason);
      if (key.second) rebuild([&](const Model& model) { return model.file().project == file.project; }, reason);
    }
  }

  /// Why a text with these tags, and all that they reach, may now expand to something else. Empty if it cannot.
  [[nodiscard]] std::string reason_for(const TagUses& tags) const {
    for (const std::string& word : tags.words) {
      if (const auto found = macros_.find(called_name(word)); found != macros_.end()) return found->second;
    }
    for (const auto& [name, reason] : variables_) {
      if (tags.variables.contains(name) || tags.strings.contains(name) || tags.has_computed_variable) return reason;
    }
    const auto dispatched =
        std::ranges::find_if(macros_, [&](const auto& entry) { return tags.strings.contains(entry.first); });
    return dispatched == macros_.end() ? "" : dispatched->second;
  }

  /// dbt itself calls such a macro, or a package may.
  [[nodiscard]] bool is_called_from_outside(const Macro& macro) const {
    const std::string name = called_name(macro.name);
    if (macro.is_materialization ||
        text::is_one_of(name, {"generate_schema_name", "generate_alias_name", "generate_database_name", "ref", "source",
                               "create_table_as", "create_view_as", "is_incremental"}))
      return true;
    if (name.starts_with("get_create_") || name.starts_with("get_replace_") || name.starts_with("get_incremental_") ||
        name.starts_with("get_merge_") || name.starts_with("snapshot_"))
      return true;
    return name != macro.name && std::ranges::none_of(graph_.files(), [&](const File& file) {
             return std::ranges::any_of(side(file.after).macros, [&](const Macro& other) {
               return other.name == name || other.tags.strings.contains(name);
             });
           });
  }

  void apply_templates() {
    for (ModelId id = 0; id < graph_.models().size(); ++id) {
      if (std::string reason = reason_for(graph_.models()[id].tags); !reason.empty())
        edits_.of_models[id].rebuild(std::move(reason));
    }
    for (const File& file : graph_.files()) {
      for (const auto& [path, value] : side(file.after).outline.values) {
        const std::string reason = value.find('{') == std::string::npos || !is_dbt_setting(file, path)
                                       ? ""
                                       : reason_for(graph_.templates().expand(read_tags(value)));
        if (!reason.empty())
          rebuild(reach_of(file, path, graph_.models(), graph_.packages()),
                  reason + ", and " + describe(file, path) + " uses it");
      }
      for (const Content* content : {&side(file.before), &side(file.after)}) {
        for (const Macro& macro : content->macros) apply_override(file, macro);
      }
    }
  }

  void apply_override(const File& file, const Macro& macro) {
    if (!is_called_from_outside(macro)) return;
    const TagUses tags = graph_.templates().expand(macro.tags);
    std::string reason = reason_for(tags);
    for (const auto& [label, own_reason] : labels_) {
      if (reason.empty() && (tags.words.contains(label) || tags.strings.contains(label))) reason = own_reason;
    }
    if (!reason.empty())
      rebuild([&](const Model& model) { return model.file().project == file.project; },
              reason + ", and dbt may run " + macro.name + " for any model");
  }

  const Graph& graph_;
  Edits& edits_;
  Changed macros_;
  Changed variables_;
  Changed routines_;
  /// Settings that do nothing, unless a macro that dbt calls reads them.
  Changed labels_;
  /// The first reason of each kind, by whether the variable is meant for a package.
  std::map<bool, std::string> package_variables_;
  Content absent_;
};

}  // namespace

void add_shared_edits(const Graph& graph, Edits& edits) { SharedEdits(graph, edits).add(); }

}  // namespace sqldistill::project::impact
