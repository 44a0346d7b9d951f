# Writes the completion for bash. Runs after read_help.awk.

function write_command(c,    i, all) {
  print "    " (c ? name[c] : "*") ")"
  print "      kind=" operand_kind(c)
  print "      case $previous in"
  for (i = 1; i <= options[c]; i++) {
    all = all " " spellings[c, i]
    if (value_kind(c, i) == "nothing") continue
    print "        " replaced(spellings[c, i], " ", "|") ") kind=" value_kind(c, i) " choices='" choices[c, i] "' ;;"
  }
  print "      esac"
  print "      options='" trimmed(all) "'"
  print "      ;;"
}

BEGIN {
  print "# shellcheck shell=bash"
  print "_sqldistill() {"
  print "  local word=$2 previous=$3 command='' kind choices options stem=''"
  print "  ((COMP_CWORD > 1)) && command=${COMP_WORDS[1]}"
  print "  # bash splits --option=value into three words."
  print "  [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}"
  print "  if [[ \" ${COMP_WORDS[*]:0:COMP_CWORD} \" == *' -- '* ]]; then"
  print "    compopt -o default"
  print "    return"
  print "  fi"
  print "  case $command in"
  for (c = last_command; c >= 0; c--) write_command(c)
  print "  esac"
  print "  case $kind:$word in"
  print "    text:*) return ;;"
  print "    choice:*) ;;"
  print "    list:*) stem=${word%\"${word##*,}\"} ;;"
  print "    nothing:* | files:-* | revisions:-*) choices=$options ;;"
  print "    revisions:*)"
  print "      [[ $word == *..* ]] && stem=${word%..*}.."
  print "      # Not through compgen -W, which would expand what a branch's name holds."
  print "      while read -r choices; do"
  print "        [[ $stem$choices == \"$word\"* ]] && COMPREPLY+=(\"$stem$(printf %q \"$choices\")\")"
  print "      done < <(echo HEAD; " list_revisions ")"
  print "      return"
  print "      ;;"
  print "    *)"
  print "      compopt -o filenames"
  print "      mapfile -t COMPREPLY < <("
  print "        ((COMP_CWORD == 1)) && compgen -W '" command_names() "' -- \"$word\""
  print "        compgen -f -- \"$word\""
  print "      )"
  print "      return"
  print "      ;;"
  print "  esac"
  print "  mapfile -t COMPREPLY < <(compgen -P \"$stem\" -W \"$choices\" -- \"${word#\"$stem\"}\")"
  print "}"
  print "complete -F _sqldistill sqldistill"
}
