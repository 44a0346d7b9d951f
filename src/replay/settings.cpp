// The statements that set an option of the session. One that may change what later statements build is refused.

#include <algorithm>

#include "replay/replayer.h"
#include "text/ascii.h"

namespace sqldistill::replay {
namespace {

bool is_idle_option(const std::string& name) {
  return name.ends_with("timeout") || name.starts_with("@old_") || name.starts_with("@saved_") ||
         text::is_one_of(
             name, {"client_min_messages", "client_encoding", "check_function_bodies", "xmloption", "row_security",
                    "escape_string_warning", "standard_conforming_strings", "names", "character_set_client",
                    "character_set_results", "collation_connection", "sql_notes", "autocommit", "constraints",
                    "transaction", "maintenance_work_mem", "work_mem", "nocount", "xact_abort"});
}

/// Whether the value is the one that a server has from the start, or in which dumps are written.
bool is_usual_value(const std::string& name, Cursor value) {
  if (value.is_done()) return false;
  if (name == "time_zone") return text::is_one_of(value.value(), {"+00:00", "@old_time_zone"});
  return text::is_one_of(name, {"default_tablespace", "default_table_access_method", "default_storage_engine",
                                "storage_engine", "default_with_oids"}) &&
         text::is_one_of(value.value(), {"", "heap", "innodb", "false"});
}

void set_one_option(Replayer& replayer, Cursor tokens) {
  const std::string name = text::to_lower(tokens.next());
  tokens.take_any({"=", "to"});
  if (text::is_one_of(name, {"foreign_key_checks", "unique_checks", "sql_mode"})) {
    replayer.row_settings[name] = tokens.words();
  } else if (!is_idle_option(name) && !is_usual_value(name, tokens)) {
    throw Refusal("it may change what later statements do");
  }
}

}  // namespace

void set_search_path(Replayer& replayer, const std::vector<std::string>& schemas) {
  replayer.search_path.clear();
  for (const std::string& schema : schemas) {
    const std::string_view name = text::trim(schema);
    if (!name.empty() && name != "pg_catalog" && letters_of(name) != "$user")
      replayer.search_path.push_back(replayer.server.table_name(name) + '.');
  }
  if (replayer.search_path.empty()) replayer.search_path = {""};
}

void set_option(Replayer& replayer, Cursor tokens) {
  const bool is_local = tokens.take_any({"session", "local"}) == "local";
  if (!is_local && tokens.take("search_path")) {
    tokens.take_any({"=", "to"});
    std::vector<std::string> schemas;
    for (Cursor schema : tokens.split())
      schemas.push_back(schema.sees_string()     ? replayer.server.exact_name(schema.value())
                        : schema.take("default") ? ""
                                                 : std::string(schema.peek()));
    return set_search_path(replayer, schemas);
  }
  for (const Cursor& option : replayer.server.is_mysql() ? tokens.split() : std::vector{tokens})
    set_one_option(replayer, option);
}

void set_config(Replayer& replayer, std::vector<Cursor> arguments) {
  if (arguments.size() != 3 || arguments[0].value() != "search_path" || !arguments[2].sees("false"))
    throw Refusal("it may change what later statements do");
  std::vector<std::string> schemas(1);
  for (const char letter : arguments[1].value())
    letter == ',' ? void(schemas.emplace_back()) : schemas.back().push_back(letter);
  set_search_path(replayer, schemas);
}

void set_pragma(Replayer& replayer, Cursor tokens) {
  const std::string name = last_part(tokens.table_name());
  if (text::is_one_of(name, {"legacy_alter_table", "writable_schema"}))
    throw Refusal("it may change what later statements do");
  replayer.row_settings[name] = tokens.words();
}

void use_database(Replayer& replayer, Cursor tokens) {
  const std::string name = tokens.table_name() + '.';
  if (replayer.home.empty() && replayer.database.objects.empty()) replayer.home = name;
  replayer.search_path = {name};
}

}  // namespace sqldistill::replay
