# Writes the completion for zsh. Runs after read_help.awk.

function quoted(text) { return "'" replaced(text, "'", "'\\''") "'" }

function action(c, i,    kind) {
  kind = value_kind(c, i)
  if (kind == "nothing") return ""
  if (kind == "choice") return ":value:(" choices[c, i] ")"
  if (kind == "list") return ":values:_sequence compadd - " choices[c, i]
  return kind == "file" ? ":file:_files" : ":" tolower(placeholder[c, i]) ": "
}

# The star lets an option be given again.
function write_command(c,    i, rest, names, count, n, joint) {
  print "  " (c ? name[c] : "*") ")"
  if (c) print "    shift words && ((CURRENT--))"
  print "    _arguments -s -S \\"
  for (i = 1; i <= options[c]; i++) {
    rest = "[" replaced(replaced(brief_help(c, i), "\\", "\\\\"), "]", "\\]") "]" action(c, i)
    count = split(spellings[c, i], names, " ")
    for (n = 1; n <= count; n++) {
      joint = value_kind(c, i) == "nothing" ? "" : names[n] ~ /^--/ ? "=" : "+"
      print "      " quoted("*" names[n] joint rest) " \\"
    }
  }
  if (c == 0) print "      '1: :_sqldistill_command_or_file' \\"
  if (operand_kind(c) == "files") print "      '*:file:_files' \\"
  if (operand_kind(c) == "revisions") print "      '*: :_sqldistill_revision_or_file' \\"
  print "    ;;"
}

BEGIN {
  print "#compdef sqldistill\n"
  print "_sqldistill_command_or_file() {"
  print "  local -a known=("
  for (c = 1; c <= last_command; c++) print "    " quoted(name[c] ":" summary[c])
  print "  )"
  print "  ((CURRENT == 2)) && [[ $PREFIX != -* ]] && _describe command known"
  print "  _files"
  print "}\n"
  print "_sqldistill_revision_or_file() {"
  print "  if ((${words[(i)--]} < CURRENT)); then"
  print "    _files"
  print "  else"
  print "    compset -P '*..'"
  print "    compadd -- HEAD ${(f)\"$(" list_revisions ")\"}"
  print "  fi"
  print "}\n"
  print "case ${${words[1,CURRENT-1]}[2]} in"
  for (c = last_command; c >= 0; c--) write_command(c)
  print "esac"
}
