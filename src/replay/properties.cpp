#include "replay/properties.h"

#include <algorithm>

#include "catalog/types.h"
#include "replay/column_lists.h"
#include "replay/literals.h"
#include "replay/losses.h"
#include "replay/sequels.h"
#include "text/ascii.h"

namespace sqldistill::replay {
namespace {

using prove::Verdict;
using tree::Kind;

bool has_privileges(const Catalog& catalog) {
  return std::ranges::any_of(catalog.database.objects,
                             [](const auto& entry) { return entry.second.spans_of_properties.contains("privilege"); });
}

/// Empty for one that takes more than a few words.
std::string short_text(const Syntax& value) {
  constexpr std::size_t longest = 60;
  std::string text = value.kind == Kind::index_column ? "" : value.value;
  if (value.kind != Kind::list && !value.children.empty()) return "";
  for (const Syntax& item : value.children) {
    const Syntax& plain = item.is(Kind::index_column, 1) && item.value.empty() ? item.children[0] : item;
    if (!plain.children.empty()) return "";
    text += (text.empty() ? "" : ", ") + plain.value;
  }
  return text.size() > longest ? "" : text;
}

const char* verb_for_types(const std::string& before, const std::string& after) {
  switch (catalog::resizing_of(before, after)) {
    case catalog::Resizing::widened: return " widened";
    case catalog::Resizing::narrowed: return " narrowed";
    case catalog::Resizing::other: break;
  }
  return " changed";
}

PropertyChange describe(const std::string& property, const Object& was, const Object& now) {
  const std::string before = short_text(was.get(property));
  const std::string after = short_text(now.get(property));
  PropertyChange change{property, property};
  if (property.starts_with("privilege ")) {
    change.phrase += now.has(property) ? ' ' + after : before == "revoked" ? " granted" : " revoked";
  } else if (!now.has(property)) {
    change.phrase += " dropped";
  } else if (!was.has(property)) {
    change.phrase += after.empty() || after == "yes" ? " added" : " set to " + after;
    if (property == "comment") change.verdict = Verdict::additive;
    change.is_destructive = now.sort == Sort::column && property == "character set" && after != "utf8mb4";
  } else {
    change.phrase += property == "type" ? verb_for_types(before, after) : " changed";
    if (!before.empty() && !after.empty() && before != after) change.phrase += " from " + before + " to " + after;
    change.is_destructive =
        now.sort == Sort::column && ((property == "type" && may_lose_values(was.text(property), now.text(property))) ||
                                     (property == "character set" && after != "utf8mb4"));
  }
  return change;
}

}  // namespace

PropertyComparer::PropertyComparer(const Catalog& before, const Catalog& after, const Server& server)
    : after_(after),
      server_(server),
      is_sequel_(is_sequel(before, after)),
      compares_with_dump_(before.is_dump != after.is_dump),
      compares_privileges_((before.is_dump && after.is_dump) || (has_privileges(before) && has_privileges(after))) {}

bool PropertyComparer::is_left_to_server(const std::string& property, const Object& silent, const Object& stated,
                                         const Object& table_of_stated) {
  // A new migration that states it is there to change it.
  if (is_sequel_) return false;
  // A dump fills a materialized view after all definitions, if at all.
  if (property == "WITH NO DATA") return compares_with_dump_;
  const std::string& value = stated.text(property);
  if (property == "owner" || (property.starts_with("privilege ") && !compares_privileges_)) {
    left_out_.insert(property == "owner" ? "owners" : "grants");
    return true;
  }
  if (!server_.is_mysql() || (property != "character set" && property != "collation")) return false;
  const bool fits = property == "collation" && silent.has("character set") ? is_usual_collation(value)
                                                                           : value == table_of_stated.text(property);
  if (fits) left_out_.insert("the default character set and collation");
  return fits;
}

bool PropertyComparer::differ_only_by_zone(Syntax before, Syntax after) {
  // Only a dump spells out the zone that the server supplied.
  if (!compares_with_dump_) return false;
  for (Syntax* version : {&before, &after}) for_each_part(*version, [](Syntax& part) { assume_utc(part.value); });
  if (before == after) left_out_.insert("the time zone");
  return before == after;
}

Verdict PropertyComparer::judge_code(const std::string& property, const Object& was, const Object& now) const {
  catalog::Schema schema;
  for (const Object* version : {&was, &now}) {
    has_part(version->get(property), [&](const Syntax& part) {
      const Object* table = part.kind == Kind::table_name ? after_.database.find(Sort::table, part.value) : nullptr;
      if (table != nullptr && columns_of(*table).has_all_columns) schema.add(part.value, columns_of(*table));
      return false;
    });
  }
  const prove::Assumptions assumptions{server_.dialect.id(), server_.keeps_name_case, &schema};
  std::size_t budget = prove::proof_budget;
  if (property == "query")
    return prove::prove(to_script(was.get(property)), to_script(now.get(property)), assumptions, budget);
  // The header of the new one stands for both, since the other properties are compared on their own.
  Syntax routine = copy_of(after_.tree, now.statement);
  const tree::Tree new_script = to_script(routine);
  const std::vector<Syntax>& old_body = was.get(property).children;
  const std::vector<Syntax>& new_body = now.get(property).children;
  const auto place = std::ranges::find(routine.children, new_body.empty() ? Syntax() : new_body[0]);
  if (old_body.size() != 1 || new_body.size() != 1 || place == routine.children.end()) return Verdict::functional;
  *place = old_body[0];
  return prove::prove(to_script(routine), new_script, assumptions, budget) == Verdict::equivalent ? Verdict::equivalent
                                                                                                  : Verdict::functional;
}

std::vector<PropertyChange> PropertyComparer::compare(const Object& was, const Object& now, const Object& old_table,
                                                      const Object& new_table) {
  std::vector<PropertyChange> changes;
  if (was.properties == now.properties) return changes;
  std::set<std::string> names;
  for (const Object* version : {&was, &now}) {
    for (const auto& [name, value] : version->properties) names.insert(name);
  }
  for (const std::string& name : names) {
    const std::string& before = was.text(name);
    const std::string& after = now.text(name);
    // BINARY picks that collation of whichever character set the column has.
    const bool is_binary =
        name == "collation" && std::min(before, after) == "_bin" && std::max(before, after).ends_with("_bin");
    if (was.get(name) == now.get(name) || is_binary || differ_only_by_zone(was.get(name), now.get(name)) ||
        (!was.has(name) && is_left_to_server(name, was, now, new_table)) ||
        (!now.has(name) && is_left_to_server(name, now, was, old_table)))
      continue;
    PropertyChange& change = changes.emplace_back(describe(name, was, now));
    const bool is_code =
        (name == "query" && now.sort != Sort::table) || (name == "body" && now.statement != tree::no_node);
    if (is_code && was.has(name) && now.has(name)) change.verdict = judge_code(name, was, now);
    if (change.verdict == Verdict::equivalent) changes.pop_back();
  }
  return changes;
}

}  // namespace sqldistill::replay
