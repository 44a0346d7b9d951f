"""The installed completions, tried in the real shells."""

import contextlib
import os
import pty
import re
import subprocess
import threading

from scratch import ScratchTest, long_options

# In both shells, Tab inserts every match, and the command then records its arguments.
BASH_SETUP = r"""
source "$SHARE/bash-completion/completions/sqldistill"
bind 'TAB: insert-completions'
"""
ZSH_SETUP = r"""
fpath=("$SHARE/zsh/site-functions" $fpath)
autoload -U compinit && compinit -u -D
insert_all() { _main_complete; compstate[insert]=all }
zle -C insert-all complete-word insert_all
bindkey '^I' insert-all
"""
RECORD = 'sqldistill() { echo "$*" >> ~/completed; }\n'


class CompletionsTest(ScratchTest):
    def setUp(self) -> None:
        super().setUp()
        self.install()
        self.environment |= {"SHARE": str(self.prefix / "share"), "TERM": "vt100"}
        self.commit({"query.sql": "select 1", "paid.sql": "select 2"})

    def typed_into(self, shell: list[str], setup: str, lines: list[str]) -> list[set[str]]:
        (self.home / "setup").write_text(setup + RECORD)
        keys = "source ~/setup\n" + "".join(f"sqldistill {line}\t\n" for line in lines) + "exit\n"
        terminal, shell_side = pty.openpty()
        with subprocess.Popen(shell, cwd=self.work, env=self.environment, stdin=shell_side, stdout=shell_side,
                              stderr=shell_side, start_new_session=True):
            os.close(shell_side)
            threading.Thread(target=os.write, args=(terminal, keys.encode())).start()
            with contextlib.suppress(OSError):  # How Linux ends the output of a terminal.
                while os.read(terminal, 4096):
                    pass
        os.close(terminal)
        completed = (self.home / "completed").read_text().splitlines()
        return [set(words.split()[len(line.split(" ")) - 1:]) for line, words in zip(lines, completed, strict=True)]

    def expected_matches(self) -> dict[str, set[str]]:
        expected = {
            "pa": {"parse", "paid.sql"},
            "old.sql pa": {"paid.sql"},
            "parse qu": {"query.sql"},
            "--schema qu": {"query.sql"},
            "old.sql new.sql -f js": {"json"},
            "parse --format=x": {"--format=xml"},
            "--dialect s": {"sqlite", "snowflake", "spark"},
            "--assume e": {"exact-arithmetic"},
            "--only additive,fu": {"additive,functional"},
            "git ma": {"main"},
            "git main...HE": {"main...HEAD"},
            "git main -- qu": {"query.sql"},
        }
        commands = self.help_of_commands()
        expected["pa"] |= {command for command in commands if command.startswith("pa")}
        for command, help_text in commands.items():
            expected[f"{command} --".lstrip()] = long_options(help_text)
            # The program's refusal of a wrong value says which are right.
            for option in re.findall(r"(--[-a-z]+) (?:FORMAT|VERDICT|WHEN)", help_text):
                refusal = self.call("sqldistill", *command.split(), option, "wrong", status=2).stderr
                expected[f"{command} {option} ".lstrip()] = set(refusal.split("choose from ")[1].strip().split(", "))
        return expected

    def check(self, expected: dict[str, set[str]], found: list[set[str]]) -> None:
        for line, matches in zip(expected, found, strict=True):
            with self.subTest(line):
                self.assertEqual(matches, expected[line])

    def test_bash(self) -> None:
        expected = self.expected_matches()
        self.check(expected, self.typed_into(["bash", "--norc", "-i"], BASH_SETUP, list(expected)))

    def test_zsh(self) -> None:
        expected = self.expected_matches()
        self.check(expected, self.typed_into(["zsh", "-f", "-i"], ZSH_SETUP, list(expected)))

    def test_fish(self) -> None:
        expected = self.expected_matches()
        script = """source $SHARE/fish/vendor_completions.d/sqldistill.fish
                    for line in $argv; echo (complete -C "sqldistill $line" | string split -f1 \\t); end"""
        result = self.call("fish", "--no-config", "-c", script, "--", *expected)
        self.assertEqual(result.stderr, "")
        self.check(expected, [set(line.split()) for line in result.stdout.splitlines()])
