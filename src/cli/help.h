#pragma once

#include "cli/command_line.h"

// What --help says around the options of each command.
namespace sqldistill::cli {

inline constexpr CommandHelp compare_help{
    "sqldistill", "A semantic diff for SQL: what changed, and whether it can change a result.",
    R"(Usage: sqldistill OLD NEW [OPTIONS]                 compare two SQL files or two folders
       sqldistill git [REV] [OPTIONS]               compare what git diff would
       sqldistill setup-git [OPTIONS]               make git diff and git merge use it
       sqldistill parse FILE [OPTIONS]              print the normalized tree of one file
       sqldistill fingerprint FILE... [OPTIONS]     print a hash that survives harmless edits
       sqldistill patch OLD NEW [OPTIONS]           print a patch that survives a reformat
       sqldistill apply PATCH FILE [OPTIONS]        print the file with a patch applied
       sqldistill merge BASE OURS THEIRS [OPTIONS]  print a three-way merge
       sqldistill pick OLD NEW [OPTIONS]            print OLD with only some of the changes
       sqldistill impact OLD NEW [OPTIONS]          say which models and columns to rebuild
       sqldistill similar PATH... [OPTIONS]         find queries that repeat each other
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
  sqldistill migrations/ schema.sql --catalog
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
    "sqldistill setup-git", "Makes git diff, difftool and merge use sqldistill for *.sql, and says what it changed.",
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
                                              R"(Usage: sqldistill fingerprint FILE... [OPTIONS]
       sqldistill fingerprint --check LIST [OPTIONS]
       sqldistill fingerprint --upgrade LIST [--rev REV] [OPTIONS]
)",
                                              R"(Exit status:
  0  done
  1  with --check or --upgrade: a file has changed since the list was made
  2  trouble: wrong usage, an unreadable file, a damaged or outdated list

Examples:
  sqldistill fingerprint models/*.sql --dialect snowflake > fingerprints.txt
  sqldistill fingerprint --check fingerprints.txt --dialect snowflake
  sqldistill fingerprint --level equivalent old.sql new.sql
  sqldistill fingerprint --upgrade list.txt --rev v1.4 --output list.txt)"};

inline constexpr CommandHelp patch_help{"sqldistill patch",
                                        "Prints a patch that finds its places by structure, and not by lines.",
                                        "Usage: sqldistill patch OLD NEW [OPTIONS]\n",
                                        R"(Examples:
  sqldistill patch old.sql fixed.sql --dialect postgres > fix.patch
  git show HEAD~:report.sql | sqldistill patch - report.sql -o fix.patch)"};

inline constexpr CommandHelp apply_help{"sqldistill apply", "Prints a file with all of a patch applied.",
                                        "Usage: sqldistill apply PATCH FILE [OPTIONS]\n",
                                        R"(Exit status:
  0  the patch applies
  1  it does not fit, or fits in more than one place
  2  trouble: wrong usage, a damaged patch, an unreadable file

Examples:
  sqldistill apply fix.patch report.sql --output report.sql
  sqldistill apply fix.patch report.sql --reverse --check)"};

inline constexpr CommandHelp merge_help{"sqldistill merge",
                                        "Merges two versions of a file by lines, and where those conflict, by trees.",
                                        "Usage: sqldistill merge BASE OURS THEIRS [OPTIONS]\n",
                                        R"(Exit status:
  0  merged
  1  the result has conflict markers
  2  trouble: wrong usage, an unreadable or binary file

Examples:
  sqldistill merge base.sql ours.sql theirs.sql --output merged.sql
  sqldistill setup-git    # makes git merge, rebase and cherry-pick use it)"};

inline constexpr CommandHelp pick_help{
    "sqldistill pick", "Prints OLD with some of the changes in NEW, and those that they need.",
    "Usage: sqldistill pick OLD NEW (--change N | --verdict V | --query Q | --graph FORMAT) [OPTIONS]\n",
    R"(Exit status:
  0  done
  1  nothing matches
  2  trouble: wrong usage, an unreadable or binary file

Examples:
  sqldistill pick old.sql new.sql --change 1,3
  sqldistill pick old.sql new.sql --verdict cosmetic,equivalent -o refactor.sql
  sqldistill pick old.sql new.sql --query cte-renamed --bind old=paid
  sqldistill pick old.sql new.sql --graph dot | dot -Tsvg > edits.svg)"};

inline constexpr CommandHelp impact_help{
    "sqldistill impact", "Says which models of a project must be rebuilt after a change, and which columns.",
    "Usage: sqldistill impact (OLD_DIR NEW_DIR | --git [REV | A..B | A...B]) [OPTIONS]\n",
    R"(Exit status:
  0  no model needs work
  1  a model must be rebuilt, or some of its columns
  2  trouble: wrong usage, an unreadable file; with --strict, a cycle, a
     duplicate name or a ref to no model too

Examples:
  sqldistill impact --git origin/main...HEAD --dialect snowflake
  sqldistill impact --git HEAD --format select | xargs -r dbt build --select
  sqldistill impact before/ after/ --format html --output impact.html)"};

inline constexpr CommandHelp similar_help{
    "sqldistill similar", "Finds queries that are alike, and the subqueries and CTEs that stand more than once.",
    "Usage: sqldistill similar PATH... [OPTIONS]\n",
    R"(Exit status:
  0  done
  2  trouble: wrong usage, an unreadable file

Examples:
  sqldistill similar models/ --dialect snowflake
  sqldistill similar reports/ --threshold 0.9 --limit 50 --format markdown)"};

}  // namespace sqldistill::cli
