#include <algorithm>

#include "replay/replayer.h"
#include "syntax/names.h"

namespace sqldistill::replay {
namespace {

std::string without_default_schema(const Replayer& replayer, const std::string& name) {
  const std::string schema = qualifier_of(name);
  const sql::Dialect& dialect = replayer.server.dialect;
  const char* usual = dialect.is_in(sql::in::tsql)                       ? "dbo."
                      : dialect.is_in(sql::in::sqlite | sql::in::duckdb) ? "main."
                      : dialect.is_in(sql::in::mysql)                    ? ""
                                                                         : "public.";
  return schema == usual || schema == replayer.home ? last_part(name) : name;
}

}  // namespace

std::string new_name(const Replayer& replayer, const std::string& written) {
  if (!qualifier_of(written).empty()) return without_default_schema(replayer, written);
  return replayer.search_path.empty() ? written : without_default_schema(replayer, replayer.search_path[0] + written);
}

std::string resolve(const Replayer& replayer, Sort sort, const std::string& written) {
  if (!qualifier_of(written).empty()) return without_default_schema(replayer, written);
  for (const std::string& schema : replayer.search_path) {
    std::string name = without_default_schema(replayer, schema + written);
    if (replayer.database.find(sort, name) != nullptr) return name;
  }
  return sort == Sort::type ? written : new_name(replayer, written);
}

std::string table_meant_by(const Replayer& replayer, std::string_view written) {
  std::string name;
  for (const std::string_view part : syntax::split_name(written))
    name += (name.empty() ? "" : ".") + replayer.server.table_name(part);
  return resolve(replayer, Sort::table, name);
}

Object& existing(Replayer& replayer, Sort sort, const std::string& written) {
  Object* found = replayer.database.find(sort, resolve(replayer, sort, written));
  if (found == nullptr) throw Refusal(written + " does not exist there");
  return *found;
}

Object* table_of_index(Replayer& replayer, const std::string& written) {
  const std::string name = last_part(written);
  for (const std::string& schema :
       qualifier_of(written).empty() ? replayer.search_path : std::vector{qualifier_of(written)}) {
    const auto entry = replayer.index_tables.find(without_default_schema(replayer, schema + name));
    Object* table = entry == replayer.index_tables.end() ? nullptr : replayer.database.find(Sort::table, entry->second);
    if (table != nullptr &&
        (table->find_member(Sort::index, name) != nullptr || table->find_member(Sort::constraint, name) != nullptr))
      return table;
  }
  return nullptr;
}

std::vector<Object*> descendants_of(Replayer& replayer, const Object& table) {
  std::vector<Object*> found;
  for (std::size_t searched = 0; replayer.has_children && searched <= found.size(); ++searched) {
    const std::string& parent = searched == 0 ? table.name : found[searched - 1]->name;
    for (auto& [key, other] : replayer.database.objects) {
      const bool is_child = std::ranges::count(other.get("parents").children, parent, &Syntax::value) > 0;
      if (is_child && &other != &table && std::ranges::count(found, &other) == 0) found.push_back(&other);
    }
  }
  return found;
}

}  // namespace sqldistill::replay
