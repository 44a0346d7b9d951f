#pragma once

#include "cli/command_line.h"

// What --help says around the options of each command.
namespace sqldistill::cli {

inline constexpr CommandHelp compare_help{
    "sqldistill", "A semantic diff for SQL: what changed, and whether it can change a result.",
    R"(Usage: sqldistill OLD NEW [OPTIONS]              compare two SQL files or two folders
       sqldistill git [REV] [OPTIONS]            compare what git diff would
       sqldistill setup-git [OPTIONS]            make git diff and git difftool use it
       sqldistill parse FILE [OPTIONS]           print the normalized tree of one file
       sqldistill fingerprint FILE... [OPTIONS]  print a hash that survives harmless edits
)",
    R"(Verdicts, from mildest to harshest:
  identical, cosmetic, equivalent, additive, functional

Exit status:
  0  the verdict is milder than --fail-on
  1  the verdict is --fail-on or harsher
  2  trouble: wrong usage, an unreadable or binary file, a limit passed

Examples:
  sqldistill old.sql new.sql --dialect postgres
  sqldistill git main...HEAD --format html --output review.html
  sqldistill before/ after/ --name-only --only functional
  git show HEAD:report.sql | sqldistill - report.sql
  sqldistill old.sql new.sql --format json | jq -r .verdict)"};

inline constexpr CommandHelp git_help{"sqldistill git", "Compares the SQL files that git diff would show.",
                                      "Usage: sqldistill git [REV | A..B | A...B] [OPTIONS] [-- PATH...]\n",
                                      R"(Examples:
  sqldistill git
  sqldistill git --staged --stat
  sqldistill git origin/main...HEAD --format github
  sqldistill git HEAD~3 --name-only --only functional -- models/)"};

inline constexpr CommandHelp setup_git_help{
    "sqldistill setup-git", "Makes git diff and git difftool use sqldistill for *.sql, and says what it changed.",
    "Usage: sqldistill setup-git [OPTIONS]\n",
    R"(Examples:
  sqldistill setup-git
  sqldistill setup-git --global --undo)"};

inline constexpr CommandHelp parse_help{
    "sqldistill parse", "Prints the normalized tree: what is left of a file when all that is cosmetic is gone.",
    "Usage: sqldistill parse FILE [OPTIONS]\n",
    R"(Examples:
  sqldistill parse query.sql --dialect mysql
  echo 'select a + 1 from t' | sqldistill parse -
  sqldistill parse query.sql --format dot | dot -Tsvg > tree.svg)"};

inline constexpr CommandHelp fingerprint_help{"sqldistill fingerprint",
                                              "Prints a hash of each file that harmless edits leave as it is.",
                                              "Usage: sqldistill fingerprint FILE... [OPTIONS]\n",
                                              R"(Examples:
  sqldistill fingerprint models/*.sql --dialect snowflake > fingerprints.txt
  sqldistill fingerprint --level equivalent old.sql new.sql)"};

}  // namespace sqldistill::cli
