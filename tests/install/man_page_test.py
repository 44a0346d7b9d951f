"""The installed man page, as man shows it."""

import re

from scratch import ScratchTest, long_options


def words(text: str) -> set[str]:
    return set(re.findall(r"\w+", text.lower()))


class ManPageTest(ScratchTest):
    def test_shows_all_of_the_help_without_a_warning(self) -> None:
        self.install()
        self.environment |= {"MANPATH": str(self.prefix / "share/man"), "MANWIDTH": "120"}
        shown = self.call("man", "--warnings=w", "sqldistill")
        self.assertEqual(shown.stderr, "")
        self.assertRegex(shown.stdout, r"\nEXIT STATUS\n +0 ")

        for command, help_text in self.help_of_commands().items():
            with self.subTest(command):
                part = shown.stdout.split(f"\n   {command}\n")[1] if command else shown.stdout
                part = re.split(r"\n   [a-z]", part)[0]
                self.assertEqual(long_options(help_text) - set(re.findall(r"--[-a-z]+", part)), set())
                for example in help_text.partition("\nExamples:\n")[2].splitlines():
                    self.assertIn(example.strip(), part)
                self.assertEqual(words(help_text) - words(shown.stdout) - {"usage", "operands"}, set())
