// The names that servers make up, and the indexes that MySQL adds. A later migration drops them by these names.

#include <algorithm>
#include <set>

#include "replay/replayer.h"
#include "text/ascii.h"
#include "text/number.h"

namespace sqldistill::replay {
namespace {

using tree::Kind;

/// PostgreSQL shortens the longer of the first two parts until the whole fits.
std::string joined_name(const Server& server, std::string table, std::string columns, const std::string& label) {
  constexpr std::size_t longest = 63;
  const std::size_t room = longest - label.size() - (columns.empty() ? 1 : 2);
  while (table.size() + columns.size() > room) (table.size() > columns.size() ? table : columns).pop_back();
  return server.exact_name(table + '_' + (columns.empty() ? "" : columns + '_') + label);
}

std::string free_name(const Server& server, const Object& table, const std::string& columns, const std::string& label,
                      const std::function<bool(const std::string&)>& is_taken) {
  for (unsigned number = 0;; ++number) {
    std::string name = joined_name(server, letters_of(last_part(table.name)), columns,
                                   label + (number == 0 ? "" : std::to_string(number)));
    if (!is_taken(name)) return name;
  }
}

std::string word_for(const Syntax& part) {
  const Syntax* value = part.kind == Kind::index_column ? part.children.data() : &part;
  while (value->is(Kind::cast, 2)) value = value->children.data();
  if (value->kind == Kind::case_expression) return "case";
  if (value->kind == Kind::call) value = value->children.data();
  return value->kind == Kind::column || value->kind == Kind::function_name ? letters_of(last_part(value->value))
                                                                           : "expr";
}

std::string column_words(const Object& member) {
  std::multiset<std::string> seen;
  std::string words;
  if (member.text("kind") == "check") {
    std::set<std::string> read;
    has_part(member.get("condition"), [&](const Syntax& part) {
      return part.kind == Kind::column && !part.table.empty() && read.insert(word_for(part)).second && read.size() > 1;
    });
    return read.size() == 1 ? *read.begin() : "";
  }
  for (const char* list : {"columns", "included columns"}) {
    for (const Syntax& part : member.get(list).children) {
      const std::string word = word_for(part);
      words += (words.empty() ? "" : "_") + word + (seen.contains(word) ? std::to_string(seen.count(word)) : "");
      seen.insert(word);
    }
  }
  return words;
}

std::string postgres_name(Replayer& replayer, const Object& table, const Object& member) {
  const std::string& kind = member.text("kind");
  const char* label = member.sort == Sort::index ? "idx"
                      : kind == "primary key"    ? "pkey"
                      : kind == "unique"         ? "key"
                      : kind == "foreign key"    ? "fkey"
                      : kind == "check"          ? "check"
                                                 : "excl";
  const bool has_index = kind != "foreign key" && kind != "check";
  const std::string columns = kind == "primary key" || table.sort == Sort::type ? "" : column_words(member);
  return free_name(replayer.server, table, columns, label, [&](const std::string& name) {
    const std::string whole = qualifier_of(table.name) + name;
    return std::ranges::count(table.members, name, &Object::name) > 0 ||
           (has_index &&
            (table_of_index(replayer, whole) != nullptr || replayer.database.find(Sort::table, whole) != nullptr));
  });
}

/// After the greatest number that a name with this start has.
std::string numbered_name(const Server& server, const Object& table, const std::string& start) {
  unsigned greatest = 0;
  for (const Object& member : table.members) {
    const std::string name = letters_of(member.name);
    if (name.starts_with(start))
      greatest = std::max(greatest, text::parse_number<unsigned>(name.substr(start.size())).value_or(0));
  }
  return server.exact_name(start + std::to_string(greatest + 1));
}

std::string first_free(const Server& server, const Object& table, Sort sort,
                       const std::function<std::string(unsigned)>& candidate) {
  for (unsigned number = 1;; ++number) {
    std::string name = server.exact_name(candidate(number));
    if (std::ranges::none_of(table.members, [&](const Object& one) { return one.sort == sort && one.name == name; }))
      return name;
  }
}

std::string mysql_name(const Server& server, const Object& table, const Object& member) {
  const std::string& kind = member.text("kind");
  const std::string stem = text::to_lower(letters_of(last_part(table.name)));
  if (kind == "primary key") return server.exact_name("primary");
  if (kind == "foreign key")
    return server.is_mariadb && !member.former_names.empty() ? member.former_names[0]
                                                             : numbered_name(server, table, stem + "_ibfk_");
  if (kind == "check" && !server.is_mariadb) return numbered_name(server, table, stem + "_chk_");
  if (kind == "check")
    return first_free(server, table, Sort::constraint,
                      [](unsigned number) { return "constraint_" + std::to_string(number); });
  const std::vector<std::string> columns = key_columns(member);
  const std::string first = columns.empty() || columns[0].empty() ? "functional_index" : letters_of(columns[0]);
  return first_free(server, table, Sort::index,
                    [&](unsigned number) { return number == 1 ? first : first + '_' + std::to_string(number); });
}

/// Whether the index starts with all of these columns, each whole.
bool serves(const Object& table, const Object& index, const std::vector<std::string>& columns) {
  const std::vector<std::string> own = key_columns(index);
  const std::string& kind = index.text("kind");
  if ((index.sort != Sort::index && kind != "primary key") || kind == "fulltext" || is_long_unique_key(table, index) ||
      own.size() < columns.size())
    return false;
  const auto is_prefix = [](const Syntax& part) { return part.value.starts_with('('); };
  return std::equal(columns.begin(), columns.end(), own.begin()) &&
         std::ranges::none_of(std::span(index.get("columns").children).first(columns.size()), is_prefix);
}

}  // namespace

std::string implied_name(Replayer& replayer, const Object& table, const Object& member) {
  if (replayer.server.is_postgres()) return postgres_name(replayer, table, member);
  return replayer.server.is_mysql() ? mysql_name(replayer.server, table, member) : "";
}

std::string implied_sequence_name(Replayer& replayer, const Object& table, const std::string& column) {
  const std::string schema = qualifier_of(table.name);
  return schema + free_name(replayer.server, table, letters_of(column), "seq", [&](const std::string& name) {
           return replayer.database.find(Sort::sequence, schema + name) != nullptr;
         });
}

bool is_long_unique_key(const Object& table, const Object& index) {
  const auto is_long = [&](const Syntax& part) {
    const Object* column = part.is(Kind::index_column, 1) ? table.find_column(part.children[0].value) : nullptr;
    return column != nullptr && !part.value.starts_with('(') &&
           (column->text("type").ends_with("text") || column->text("type").ends_with("blob"));
  };
  return index.text("kind") == "unique" && std::ranges::any_of(index.get("columns").children, is_long);
}

void settle_implied_indexes(Replayer& replayer, Object& table) {
  for (std::size_t at = table.members.size(); at-- > 0;) {
    const Object& index = table.members[at];
    const auto replaces_it = [&](const Object& other) {
      return &other != &index && serves(table, other, key_columns(index));
    };
    if (index.is_implied && std::ranges::any_of(table.members, replaces_it))
      table.members.erase(table.members.begin() + static_cast<std::ptrdiff_t>(at));
  }
  for (std::size_t at = 0; at < table.members.size(); ++at) {
    if (table.members[at].text("kind") != "foreign key") continue;
    const Object key = table.members[at];
    // The name that the statement gave is used only this once.
    table.members[at].former_names.clear();
    const std::vector<std::string> columns = key_columns(key);
    if (std::ranges::any_of(table.members, [&](const Object& index) { return serves(table, index, columns); }))
      continue;
    Object index{.sort = Sort::index, .span = key.span, .is_implied = true};
    Syntax& parts = index.properties["columns"] = {Kind::list};
    for (const Syntax& column : key.get("columns").children)
      parts.children.push_back({Kind::index_column, "", {column}});
    index.name = key.former_names.empty() ? implied_name(replayer, table, index) : key.former_names[0];
    table.members.push_back(std::move(index));
  }
}

}  // namespace sqldistill::replay
