#include "replay/sequels.h"

#include <algorithm>

#include "replay/losses.h"

namespace sqldistill::replay {
namespace {

/// The statements that a sequel shares with the old script have the same numbers in both trees.
bool is_same_object(const Object& was, const Object& now) {
  const auto first_name = [](const Object& one) { return one.former_names.empty() ? one.name : one.former_names[0]; };
  return was.statement == now.statement && first_name(was) == first_name(now);
}

class SequelReader {
 public:
  SequelReader(const Catalog& before, const Catalog& after, Differences& differences)
      : after_(after), first_new_(before.tree.node_count()), differences_(differences) {}

  void compare_tables(const Object& was, const Object& now) {
    if (!is_same_object(was, now)) {
      const auto is_it = [&](const auto& entry) { return is_same_object(was, entry.second); };
      const bool is_kept = std::ranges::any_of(after_.database.objects, is_it);
      return report(now, is_kept ? "its name goes to another table" : "dropped and made anew", now.span, !is_kept);
    }
    for (const Object& column : now.columns) {
      const Object* old = was.find_column(column.name);
      if (old == nullptr) continue;
      const bool is_kept =
          std::ranges::any_of(now.columns, [&](const Object& one) { return is_same_object(*old, one); });
      if (!is_same_object(*old, column) || is_rewritten(now, *old, column))
        report(now, "the values of column " + column.name + " are replaced", column.span,
               !is_kept || is_same_object(*old, column));
    }
  }

 private:
  /// By USING, or by a type that was narrowed and widened again. One that stays narrow is reported as such.
  [[nodiscard]] bool is_rewritten(const Object& table, const Object& was, const Object& now) const {
    return !may_lose_values(was.text("type"), now.text("type")) &&
           std::ranges::any_of(after_.losses, [&](const Loss& loss) {
             const auto is_called = [](const Object& object, const std::string& name) {
               return object.name == name || std::ranges::count(object.former_names, name) > 0;
             };
             return loss.statement >= first_new_ && is_called(table, loss.table) && is_called(now, loss.column);
           });
  }

  void report(const Object& table, std::string summary, text::Span span, bool is_destructive) {
    differences_.list.push_back({.kind = "data-replaced",
                                 .where = "table " + table.name,
                                 .summary = std::move(summary),
                                 .new_span = span,
                                 .is_destructive = is_destructive});
    differences_.impact.rows = true;
  }

  const Catalog& after_;
  tree::NodeId first_new_;
  Differences& differences_;
};

}  // namespace

bool is_sequel(const Catalog& before, const Catalog& after) {
  return std::ranges::all_of(before.tree.children(tree::root), [&](tree::NodeId statement) {
    return statement < after.tree.node_count() && tree::same_subtree(before.tree, statement, after.tree, statement);
  });
}

void find_replaced_data(const Catalog& before, const Catalog& after, Differences& differences) {
  SequelReader reader(before, after, differences);
  for (const auto& [key, was] : before.database.objects) {
    const Object* now = after.database.find(key.first, key.second);
    if (was.sort == Sort::table && now != nullptr && now->sort == Sort::table) reader.compare_tables(was, *now);
  }
}

}  // namespace sqldistill::replay
