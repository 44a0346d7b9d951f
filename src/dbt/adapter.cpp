// What depends on the warehouse: `target`, `adapter` and queries.

#include <algorithm>
#include <array>

#include "dbt/context.h"
#include "dbt/sql_words.h"
#include "sql/dialect.h"
#include "syntax/names.h"
#include "text/ascii.h"

namespace sqldistill::dbt {
namespace {

/// An adapter, and the one whose macros it falls back on.
constexpr std::array<std::array<std::string_view, 2>, 6> parent_adapters{{{"redshift", "postgres"},
                                                                          {"materialize", "postgres"},
                                                                          {"greenplum", "postgres"},
                                                                          {"databricks", "spark"},
                                                                          {"synapse", "fabric"},
                                                                          {"sqlserver", "fabric"}}};

Value adapter_type(Context& context) {
  const std::string_view name = adapter_name(context);
  return name.empty() ? Value(context.unknown("target.type", Shape::name)) : name;
}

/// It holds for the whole run, so it can be decided even inside a loop over unknown items.
bool decide_adapter(Context& context, std::string_view name) {
  Interpreter& in = context.interpreter;
  const Value test = in.combine(jinja::Unknown::Logic::equals, *context.unknown("target.type", Shape::name),
                                in.heap.string(std::string(name)));
  return in.decisions().decide(*test.unknown());
}

/// The prefixes to try, best first.
std::vector<std::string_view> prefixes_for(Context& context, std::string_view name) {
  std::string_view adapter = adapter_name(context);
  for (const Macro* macro : adapter.empty() ? context.project.macros().called(name) : std::span<const Macro* const>()) {
    const std::string_view prefix = std::string_view(macro->name).substr(0, macro->name.find("__"));
    if (adapter.empty() && prefix != "default" && prefix != macro->name && decide_adapter(context, prefix))
      adapter = prefix;
  }
  std::vector prefixes{adapter};
  for (const auto& [child, parent] : parent_adapters) {
    if (child == adapter) prefixes.push_back(parent);
  }
  prefixes.emplace_back("default");
  return prefixes;
}

Value dispatch_call(Context& context, const Arguments& given) {
  const std::string name = context.known_text(given.at(0, "macro_name"));
  const Value space = given.find(1, "macro_namespace").value_or(jinja::None{});
  const std::string package = space.is_string() ? context.known_text(space) : "";
  if (const Macro* found = dispatch(context, name, package)) return context.macro(*found);
  if (package.empty() || package == "dbt") {
    if (const std::optional<Value> own = find_own_macro(context, name)) return *own;
  }
  context.undefined_names.insert(name);
  throw jinja::Unsupported("no macro implements " + name);
}

/// Whether the warehouse has it is decided.
Value existing(Context& context, const Value& relation) {
  context.reads.reads_project = true;
  const jinja::Unknown* exists =
      context.unknown("a table exists", Shape::boolean, context.interpreter.key_of(relation));
  return context.executes && context.interpreter.truth(exists) ? relation : jinja::None{};
}

Value quote(Context& context, const Arguments& given) {
  Interpreter& in = context.interpreter;
  const std::string_view adapter = adapter_name(context);
  const bool has_backticks = adapter.empty() ? decide_adapter(context, "bigquery")
                                             : text::is_one_of(adapter, {"bigquery", "spark", "databricks", "mysql",
                                                                         "mariadb", "clickhouse", "hive", "impala"});
  const bool has_brackets = text::is_one_of(adapter, {"fabric", "synapse"});
  return in.heap.string(std::string(has_backticks  ? "`"
                                    : has_brackets ? "["
                                                   : "\"")
                            .append(in.to_text(given.at(0, "identifier")))
                            .append(has_backticks  ? "`"
                                    : has_brackets ? "]"
                                                   : "\""));
}

Value run_query(Context& context, const Value& sql) {
  Interpreter& in = context.interpreter;
  context.has_read_execute = true;
  ++context.queries;
  if (!context.executes) return jinja::None{};
  const std::string_view text = in.to_text(sql);
  jinja::Unknown answer = *context.unknown("run_query()", Shape::text, jinja::digest_of(text::trim(text)));
  in.add_effect(answer.key, "it runs a query");
  note_writes(context, text);
  answer.is_local = true;
  return in.heap.unknown(std::move(answer));
}

std::vector<std::string_view> search_order(Context& context, std::string_view name, std::string_view macro_namespace) {
  const Project& project = context.project;
  const std::string& root = project.root().name;
  std::vector<std::string_view> packages{root, macro_namespace};
  if (macro_namespace.empty()) packages = {context.subject.resource.package->name, root};
  for (const Data& rule : project.root().project_file["dispatch"].items) {
    if (rule["macro_namespace"].text != macro_namespace) continue;
    packages.clear();
    for (const Data& package : rule["search_order"].items) packages.emplace_back(package.text);
  }
  // Older packages name no namespace.
  for (const Macro* macro : macro_namespace.empty() ? project.macros().called(name) : std::span<const Macro* const>()) {
    if (macro->code.parsed.get() == &context.interpreter.current_template()) packages.emplace_back(macro->package);
  }
  return packages;
}

}  // namespace

/// A list of privileges has the first word of each pair too.
bool changes_a_table(const Names& words) {
  const auto has = [&](const char* word) { return words.contains(word); };
  return (has("delete") && (has("where") || has("using") || !has("grant"))) || (has("update") && has("set")) ||
         (has("truncate") && !has("grant")) || ((has("insert") || has("merge")) && (has("into") || has("overwrite"))) ||
         (has("alter") && has("column")) || (has("drop") && has("table"));
}

void note_writes(Context& context, std::string_view sql) {
  const std::vector<std::string> words = syntax::loose_words(sql);
  const bool names_own_table = sql.find(context.interpreter.to_text(make_this(context))) != std::string_view::npos;
  std::string_view rest = sql;
  bool is_table = false;
  for (std::string_view word = take_word(rest), before; !word.empty(); before = std::exchange(word, take_word(rest))) {
    is_table = text::is_one_of(before, {"from", "join", "using", "into", "update"}) ||
               (is_table && (before == "." || word == "."));
    if (is_table && word != "." && !jinja::has_gaps(word) && !rest.starts_with('.'))
      context.reads.tables.insert(syntax::table_key(word));
  }
  context.reads.writes_elsewhere |= !names_own_table && changes_a_table({words.begin(), words.end()});
}

std::optional<sql::DialectId> engine_of_adapter(std::string_view adapter) {
  const std::optional<sql::DialectId> engine =
      adapter == text::to_lower(adapter) ? sql::find_dialect(adapter) : std::nullopt;
  return engine == sql::DialectId::generic ? std::nullopt : engine;
}

std::string_view adapter_name(Context& context) {
  using enum sql::DialectId;
  if (!context.options.adapter.empty()) return context.options.adapter;
  const sql::DialectId engine = context.subject.builds.dialect().value_or(generic);
  if (engine == spark) return decide_adapter(context, "databricks") ? "databricks" : "spark";
  return engine == generic ? "" : engine == tsql ? "sqlserver" : sql::engine_name_of(engine);
}

const Macro* dispatch(Context& context, std::string_view name, std::string_view macro_namespace) {
  const Project& project = context.project;
  if (project.macros().called(name).empty()) return nullptr;
  const std::vector<std::string_view> prefixes = prefixes_for(context, name);
  for (const std::string_view package : search_order(context, name, macro_namespace)) {
    if (package == "dbt") break;
    if (!project.has_package(package) && project.has_absent_packages()) {
      // Such a package mostly serves the warehouse in its name.
      if (package.starts_with(prefixes[0]) || (prefixes.size() > 2 && package.starts_with(prefixes[1])) ||
          !engine_of_adapter(package.substr(0, package.find('_'))))
        throw jinja::Unsupported("the package " + std::string(package) + " is not installed");
    }
    for (const std::string_view prefix : prefixes) {
      if (const Macro* found = project.macros().find(package, std::string(prefix).append("__").append(name)))
        return found;
    }
  }
  return nullptr;
}

Value make_target(Context& context) {
  return context.object("target", [&context](std::string_view name) -> Value {
    if (name == "type") return adapter_type(context);
    return context.unknown("target." + std::string(name), Shape::text);
  });
}

Value make_adapter(Context& context) {
  return context.object("adapter", [&context](std::string_view name) -> Value {
    if (name == "config" || name == "behavior") return context.unknown("adapter." + std::string(name), Shape::text);
    return context.function(name, [&context, name](const Arguments& given) -> Value {
      if (name == "dispatch") return dispatch_call(context, given);
      if (name == "quote") return quote(context, given);
      if (name == "type") return adapter_type(context);
      if (name == "get_columns_in_relation") return columns_in(context, given.at(0, "relation"));
      if (name == "get_relation") return existing(context, make_relation(context, given));
      return context.interpreter.opaque_call("adapter." + std::string(name) + "() asks the warehouse",
                                             jinja::digest_of(name), given);
    });
  });
}

std::optional<Value> find_query_function(Context& context, std::string_view name) {
  if (!text::is_one_of(name, {"run_query", "statement", "load_result", "load_relation", "load_cached_relation",
                              "get_columns_in_relation"}))
    return std::nullopt;
  return context.function(name, [&context, name](const Arguments& given) -> Value {
    Interpreter& in = context.interpreter;
    if (name == "run_query") return run_query(context, given.at(0, "sql"));
    if (name == "get_columns_in_relation") return columns_in(context, given.at(0, "relation"));
    if (name == "statement") {
      run_query(context, in.call(given.at(SIZE_MAX, "caller"), {}));
      return "";
    }
    if (name != "load_result") return existing(context, given.at(0, "relation"));
    // Which statement it belongs to is left open.
    jinja::Digest queries = in.key_of(given);
    for (const jinja::Effect& effect : in.effects) queries.add(effect.key);
    jinja::Unknown answer = *context.unknown("load_result()", Shape::text, queries);
    answer.is_local = true;
    return in.heap.unknown(std::move(answer));
  });
}

}  // namespace sqldistill::dbt
