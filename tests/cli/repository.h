#pragma once

#include "cli/shell.h"

namespace sqldistill::cli {

/// A `Shell` whose folder is a git repository with one commit on main. It has a.sql and "models/my query.sql", which
/// are like old.sql, and notes.txt.
class Repository : public Shell {
 protected:
  Repository() {
    write("models/my query.sql", read("old.sql"));
    write("a.sql", "select name, country, score from customers where score > 1\n");
    write("notes.txt", "one\ntwo\n");
    prepare("git config --global user.name test; git config --global user.email test@example.com");
    prepare("git init -q -b main; git add .; git commit -qm base");
  }

  void prepare(const std::string& script) const {
    const Outcome outcome = run("set -e; " + script);
    EXPECT_EQ(outcome.status, 0) << script << '\n' << outcome;
  }

  void edit_the_model() const { write("models/my query.sql", read("new.sql")); }

  /// Leaves a.sql unmerged.
  void make_a_conflict() const {
    prepare("git checkout -qb other; echo 'select 1' > a.sql; git commit -qam one; git checkout -q main");
    prepare("echo 'select 2' > a.sql; git commit -qam two; git merge -q other || true");
  }
};

}  // namespace sqldistill::cli
