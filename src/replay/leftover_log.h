#pragma once

#include <map>
#include <set>
#include <string>

#include "replay/replayer.h"

namespace sqldistill::replay {

/// Keeps the statements that are compared as they are written, each with all that its effect may depend on.
class LeftoverLog {
 public:
  explicit LeftoverLog(Replayer& replayer) : replayer_(replayer), tree_(replayer.tree) {}

  // These are about the current statement.
  void add_refused(const std::string& reason);
  void add_change_of_rows();
  /// To be called after each statement.
  void advance();

  /// Refuses an IF EXISTS or IF NOT EXISTS on a name that a refused statement may have made or dropped.
  void require_known_existence(Cursor tokens) const;

 private:
  Replayer& replayer_;
  const tree::Tree& tree_;
  std::multimap<std::string, std::size_t> naming_;  ///< The refused statements that name each object.
  std::set<std::string> words_;                     ///< Of the refused statements.
  std::uint64_t history_ = 0;
};

}  // namespace sqldistill::replay
