#include "replay/leftover_log.h"

#include <algorithm>

#include "syntax/names.h"
#include "syntax/statement_view.h"

namespace sqldistill::replay {
namespace {

std::string hash_of_state(const Object& object) {
  std::string state;
  const auto add = [&](const Object& part) {
    state += ' ' + part.name;
    for (const auto& [name, value] : part.properties) state += name + encode(value);
  };
  add(object);
  std::ranges::for_each(object.columns, add);
  std::ranges::for_each(object.members, add);
  return ' ' + std::to_string(std::hash<std::string>()(state));
}

}  // namespace

void LeftoverLog::add_refused(const std::string& reason) {
  std::vector<Leftover>& leftovers = replayer_.catalog.leftovers;
  Leftover& leftover = leftovers.emplace_back(Leftover{replayer_.statement, reason});
  // The order of a dump follows from its objects.
  if (replayer_.catalog.is_dump) return;
  const std::vector<std::string> listed = syntax::loose_words(replayer_.span().in(replayer_.text));
  const std::set<std::string> words(listed.begin(), listed.end());
  words_.insert(words.begin(), words.end());
  for (const auto& [key, object] : replayer_.database.objects) {
    const std::vector<std::string> own = syntax::loose_words(object.name.substr(0, object.name.find('(')));
    if (own.empty() || !words.contains(own.back())) continue;
    leftover.setting += hash_of_state(object);
    naming_.emplace(own.back(), leftovers.size() - 1);
  }
  // What these do depends on all that came before.
  const syntax::Action action = syntax::StatementView(tree_, replayer_.statement).action();
  if (action == syntax::Action::rollback || action == syntax::Action::set || words.contains("privileges") ||
      words.contains("set_config") || words.contains("pragma") ||
      tree_.kind(replayer_.statement) == tree::Kind::client_command)
    leftover.setting = std::to_string(history_);
}

void LeftoverLog::add_change_of_rows() {
  Leftover& leftover = replayer_.catalog.leftovers.emplace_back(Leftover{replayer_.statement});
  if (replayer_.catalog.is_dump) return;
  for (const auto& [name, value] : replayer_.row_settings) leftover.setting += name + value;
  for (tree::NodeId node = replayer_.statement; node < tree_.end(replayer_.statement); ++node) {
    if (tree_.kind(node) != tree::Kind::table_name) continue;
    const Object* table = replayer_.database.find(Sort::table, table_meant_by(replayer_, tree_.value(node)));
    if (table != nullptr) leftover.setting += hash_of_state(*table);
  }
}

void LeftoverLog::advance() {
  const std::uint64_t hash = tree_.content_hash(replayer_.statement);
  history_ = history_ * 31 + hash;
  if (naming_.empty() || !syntax::StatementView(tree_, replayer_.statement).removes_or_renames()) return;
  for (const std::string& word : syntax::loose_words(replayer_.span().in(replayer_.text))) {
    for (auto [entry, end] = naming_.equal_range(word); entry != end; ++entry)
      replayer_.catalog.leftovers[entry->second].setting += ' ' + std::to_string(hash);
  }
}

void LeftoverLog::require_known_existence(Cursor tokens) const {
  while (!words_.empty() && !tokens.is_done()) {
    if (tokens.take_any({"if exists", "if not exists"}).empty()) {
      tokens.next();
      continue;
    }
    tokens.take("only");
    while (!tokens.is_done()) {
      const std::string name = syntax::loose_name(tokens.next());
      if (tokens.take(".")) continue;
      if (words_.contains(name)) throw Refusal("a statement that was not replayed may have made or dropped " + name);
      if (!tokens.take(",")) break;
    }
  }
}

}  // namespace sqldistill::replay
