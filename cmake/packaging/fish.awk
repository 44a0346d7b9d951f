# Writes the completion for fish. Runs after read_help.awk.

function quoted(text) { return "'" replaced(replaced(text, "\\", "\\\\"), "'", "\\'") "'" }

function value(c, i,    kind) {
  kind = value_kind(c, i)
  if (kind == "nothing") return ""
  if (kind == "choice") return " -x -a " quoted(choices[c, i])
  if (kind == "list") return " -x -a " quoted("(__sqldistill_after , " choices[c, i] ")")
  return kind == "file" ? " -r -F" : " -x"
}

function write_command(c,    condition, start, i, names) {
  condition = c ? "__sqldistill_runs " name[c] : "not __sqldistill_runs " command_names()
  start = "complete -c sqldistill -n " quoted(condition)
  print ""
  if (c) print "complete -c sqldistill -n 'test (count (commandline -opc)) = 1' -a " name[c] " -d " quoted(summary[c])
  if (operand_kind(c) == "nothing") print start " -f"
  if (operand_kind(c) == "revisions")
    print start " -n 'not contains -- -- (commandline -opc)' -f -a '(__sqldistill_revisions)'"
  for (i = 1; i <= options[c]; i++) {
    names = " " spellings[c, i]
    sub(/^ -[^-]/, " -s " substr(names, 3, 1), names)
    gsub(/ --/, " -l ", names)
    print start names value(c, i) " -d " quoted(brief_help(c, i))
  }
}

BEGIN {
  print "function __sqldistill_runs"
  print "    set -l words (commandline -opc)"
  print "    contains -- \"$words[2]\" $argv"
  print "end\n"
  print "# Offers the other arguments after the last separator, a regular expression, in the word so far."
  print "function __sqldistill_after --argument-names separator"
  print "    set -l stem (commandline -ct | string replace -r -- '^--[^=]*=' '' | string match -r -- \".*$separator\")"
  print "    printf '%s\\n' \"$stem\"$argv[2..]"
  print "end\n"
  print "function __sqldistill_revisions"
  print "    __sqldistill_after '\\.\\.' HEAD (" list_revisions ")"
  print "end"
  for (c = 0; c <= last_command; c++) write_command(c)
}
