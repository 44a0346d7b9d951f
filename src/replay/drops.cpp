// DROP, and what goes with an object.

#include <algorithm>

#include "replay/replayer.h"

namespace sqldistill::replay {
namespace {

// NOLINTBEGIN(misc-no-recursion): each call drops an object, and `most_levels` bounds a chain of views.
class Dropper {
 public:
  Dropper(Replayer& replayer, bool cascades) : replayer_(replayer), cascades_(cascades) {}

  void drop(const Target& target) {
    const Sort sort = target.object->sort;
    const std::string name = target.object->name;
    if (target.table != nullptr) {
      target.table->members.erase(target.table->members.begin() + (target.object - target.table->members.data()));
      return;
    }
    if (sort <= Sort::sequence) return drop_relation(name);
    if (sort == Sort::type) return drop_type(name);
    if (sort == Sort::routine) return drop_routine(name);
    if (sort == Sort::schema) return drop_schema(name);
    if (cascades_) throw Refusal("it is not known what depends on " + name);
    replayer_.database.objects.erase(key_of(sort, name));
  }

  void drop_relation(const std::string& name) {
    const Object* relation = replayer_.database.find(Sort::table, name);
    if (relation == nullptr) return;
    if (relation->sort == Sort::table && relation->text("kind") != "temporary") replayer_.note_loss(name);
    replayer_.database.objects.erase(key_of(Sort::table, name));
    drop_readers(name, "");
  }

  void drop_readers(const std::string& table, const std::string& column) {
    constexpr unsigned most_levels = 100;
    if (++level_ > most_levels) throw Refusal("too many views depend on it");
    std::vector<std::string> doomed;
    for (auto& [key, object] : replayer_.database.objects) {
      // MySQL and SQLite let a view or a foreign key outlive what it reads.
      if (object.name != table && !replayer_.server.is_postgres()) continue;
      drop_parts(object, table, column);
      if (!object.reads(table, column) || object.name == table) continue;
      const bool is_owned = object.sort == Sort::sequence || object.has("partition bounds");
      if (!is_owned) require_cascade(object);
      doomed.push_back(object.name);
    }
    for (const std::string& name : doomed) drop_relation(name);
    --level_;
  }

  void drop_type(const std::string& name) {
    std::vector<std::pair<std::string, std::string>> columns;
    for (auto& [key, table] : replayer_.database.objects) {
      const auto has_it = [&](const Object& column) {
        return column.text("type") == name || column.text("type") == name + "[]";
      };
      for (const Object& column : table.columns) {
        if (!has_it(column)) continue;
        if (!cascades_ || table.sort > Sort::materialized_view)
          throw Refusal("a column of " + table.name + " has that type");
        if (table.sort == Sort::table) columns.emplace_back(table.name, column.name);
      }
    }
    for (const auto& [table, column] : columns) {
      drop_readers(table, column);
      if (Object* owner = replayer_.database.find(Sort::table, table))
        owner->columns.erase(std::ranges::find(owner->columns, column, &Object::name));
      replayer_.note_loss(table, column);
    }
    replayer_.database.objects.erase(key_of(Sort::type, name));
  }

  void drop_routine(const std::string& name) {
    const std::string function = name.substr(0, name.find('('));
    const auto calls_it = [&](const Object& member) {
      return member.text("function") == function && name.ends_with("()");
    };
    for (auto& [key, table] : replayer_.database.objects) {
      if (std::ranges::any_of(table.members, calls_it)) require_cascade(table);
      std::erase_if(table.members, calls_it);
      bool is_called = false;
      table.for_each_syntax([&](Syntax& part) {
        is_called = is_called || (part.kind == tree::Kind::function_name && part.value == function);
      });
      if (is_called && cascades_ && table.sort != Sort::routine)
        throw Refusal("it may also drop parts of " + table.name);
    }
    replayer_.database.objects.erase(key_of(Sort::routine, name));
  }

  void drop_schema(const std::string& name) {
    const std::string qualifier = name == "public" ? "" : name + '.';
    for (const auto& [key, object] : std::map(replayer_.database.objects)) {
      if (object.sort >= Sort::schema || qualifier_of(object.name.substr(0, object.name.find('('))) != qualifier)
        continue;
      require_cascade(object);
      if (key.first == Sort::table) drop_relation(object.name);
      replayer_.database.objects.erase(key);
    }
    replayer_.database.objects.erase(key_of(Sort::schema, name));
  }

 private:
  void require_cascade(const Object& dependent) const {
    if (!cascades_) throw Refusal(dependent.name + " depends on it");
  }

  void drop_parts(Object& object, const std::string& table, const std::string& column) const {
    std::erase_if(object.members, [&](const Object& member) {
      if (!member.reads(table, column) || (member.sort == Sort::trigger && !replayer_.server.is_postgres()))
        return false;
      const bool is_only_referenced =
          member.text("kind") == "foreign key" && std::ranges::count(key_columns(member), column) == 0;
      if (is_only_referenced && !replayer_.server.is_postgres()) return false;
      if (object.name != table || member.sort > Sort::index) require_cascade(object);
      return true;
    });
    for (Object& other : object.columns) {
      if (!other.reads(table, column) || (object.name == table && other.name == column)) continue;
      require_cascade(object);
      if (other.has("expression")) throw Refusal("it also drops a generated column");
      other.properties.erase("default");
    }
  }

  Replayer& replayer_;
  bool cascades_;
  unsigned level_ = 0;
};
// NOLINTEND(misc-no-recursion)

}  // namespace

void drop_dependents(Replayer& replayer, const std::string& table, const std::string& column, bool cascades) {
  Dropper(replayer, cascades).drop_readers(table, column);
}

void drop_object(Replayer& replayer, Cursor tokens) {
  tokens.take("temporary");
  const std::string_view noun = read_noun(tokens);
  tokens.take("concurrently");
  const bool may_lack = tokens.take("if exists");
  std::vector<Cursor> names = tokens.until({"cascade", "restrict"}).split();
  // Tables that are dropped together may refer to each other.
  const bool cascades = tokens.take_any({"cascade", "restrict"}) == "cascade";
  Dropper dropper(replayer, cascades || (noun == "table" && names.size() > 1));
  if (noun == "database" && may_lack && replayer.database.objects.empty()) return;
  if (noun == "column") tokens.refuse();
  for (Cursor name : names) {
    const std::string written(name.text());
    const Target target = read_target(replayer, name, noun);
    name.expect_end();
    if (target.object == nullptr && (!may_lack || noun == "database")) throw Refusal(written + " does not exist there");
    // A dump of MySQL drops each name both as a table and as a view.
    if (target.object == nullptr || (target.object->sort <= Sort::sequence && noun != noun_of(target.object->sort) &&
                                     may_lack && replayer.server.is_mysql()))
      continue;
    dropper.drop(target);
  }
}

}  // namespace sqldistill::replay
