#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "project/impact/files.h"

namespace sqldistill::project::impact {

using ModelId = std::uint32_t;

struct Part {
  const File* file;
  const Content* content;
  const Definition* definition;  ///< Null for a seed, or a model in Python.

  [[nodiscard]] bool is_file() const { return definition == nullptr || definition->statement == tree::root; }
};

/// A table, with all that makes it.
struct Model {
  std::string name;
  std::vector<Part> before{};
  std::vector<Part> after{};  ///< None if it was removed.
  /// Of its own text, and of all macros and variables that it reaches.
  TagUses tags{};
  Names own_refs{};
  /// The settings that may name its columns or run SQL: its keys and hooks.
  std::vector<std::string> settings{};
  /// The functions that it calls, also through other functions.
  Names calls{};
  std::vector<ModelId> inputs{};
  /// Those of them that it does not read by a table name in its SQL.
  std::vector<ModelId> hidden_inputs{};
  /// It puts together a name for `ref` that nothing in it hints at.
  bool may_read_any = false;
  bool is_in_cycle = false;

  [[nodiscard]] const File& file() const { return *(after.empty() ? before : after).front().file; }
};

/// The models of both versions, with what each reads in the new one. The files must outlive it.
class Graph {
 public:
  explicit Graph(std::span<const File> files);

  [[nodiscard]] std::span<const File> files() const { return files_; }
  [[nodiscard]] std::span<const Model> models() const { return models_; }
  /// Each model after its inputs, but for those in a cycle.
  [[nodiscard]] const std::vector<ModelId>& build_order() const { return order_; }
  /// Cycles, and names that several models have.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// The models that a table name in the SQL of `reader` may stand for.
  [[nodiscard]] std::vector<ModelId> resolve(std::string_view table_name, ModelId reader) const;
  /// With what its macros and variables use, and theirs.
  [[nodiscard]] TagUses expand(TagUses tags) const;

 private:
  void add_parts(const File& file, const Content& content, bool is_before);
  void index_templates();
  void index_versions();
  void index_sources(const File& file);
  void add_settings(const File& file);
  [[nodiscard]] std::vector<ModelId> resolve_ref(const std::string& name, ModelId reader) const;
  void link(ModelId id);
  void link_sql(ModelId id, const Script& script, tree::NodeId top, bool is_hidden);
  void link_part(ModelId id, const Part& part);
  void link_tags(ModelId id);
  void warn_of_namesakes();
  /// False if it set an edge aside, and must run again.
  bool sort();
  void note_cycle(std::span<const std::pair<ModelId, std::size_t>> cycle);

  std::span<const File> files_;
  std::vector<Model> models_;
  std::map<std::pair<std::string, std::string>, ModelId> ids_;  ///< By name, and the file of one that is a whole file.
  std::unordered_map<std::string, std::vector<ModelId>> by_key_;
  std::unordered_map<std::string, std::vector<ModelId>> seeds_of_sources_;  ///< By the name of the source's table.
  std::unordered_map<std::string, TagUses> macros_;
  std::unordered_map<std::string, TagUses> variables_;
  std::unordered_multimap<std::string, std::pair<const Script*, tree::NodeId>> routines_;
  std::set<std::pair<ModelId, ModelId>> doubtful_edges_;
  std::set<ModelId> reported_;
  std::vector<ModelId> order_;
  std::vector<std::string> warnings_;
};

/// `postgres__name` and `default__name` are what a call of `name` runs.
std::string called_name(const std::string& macro);

}  // namespace sqldistill::project::impact
