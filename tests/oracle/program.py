"""Asks sqldistill, as a user would, what it claims about pairs."""

import json
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pairs import Pair, Setting
from printer import sql_of

HARMLESS = ("identical", "cosmetic", "equivalent")


@dataclass(frozen=True)
class Impact:
    rows: bool
    added: list[str]
    removed: list[str]
    changed: list[str]


@dataclass(frozen=True)
class Claim:
    verdict: str
    has_equal_fingerprints: bool
    impact: Impact
    rules: list[str]

    def says_same(self) -> bool:
        return self.verdict in HARMLESS or self.has_equal_fingerprints

    def says_anything(self) -> bool:
        return self.says_same() or self.verdict == "additive" or not self.impact.rows


def options_for(setting: Setting) -> list[str]:
    return (["--dialect", setting.dialect] + ["--schema", "schema.sql"] * setting.shows_schema +
            ["--by-position"] * setting.by_position + ["--assume", "exact-arithmetic"] * setting.schema.is_exact)


class Program:
    def __init__(self, executable: Path, folder: Path) -> None:
        self.executable = executable.resolve()
        self.folder = folder

    def call(self, arguments: list[str], files: list[str]) -> str:
        done = subprocess.run([self.executable, *arguments, *files], cwd=self.folder, env={"LC_ALL": "C"},
                              capture_output=True, check=False)
        if done.returncode not in (0, 1):
            # Where one file of many is enough for the failure, this raises with just that one.
            for name in files if len(files) > 2 else []:
                self.call(arguments, [name])
            texts = "".join((self.folder / name).read_text() for name in files)
            raise RuntimeError(f"sqldistill {' '.join(arguments)} ended with status {done.returncode}: "
                               f"{done.stderr.decode()}\n{texts}")
        return done.stdout.decode()

    def write(self, name: str, text: str) -> None:
        # Some file systems flush a file that is overwritten.
        (self.folder / name).unlink(missing_ok=True)
        (self.folder / name).write_text(text + "\n")

    def claims(self, setting: Setting, pairs: Sequence[Pair]) -> list[Claim]:
        self.write("schema.sql", "\n".join(setting.schema.definitions()))
        files = {statement: f"{number}.sql" for number, statement in enumerate(each for pair in pairs for each in pair)}
        for statement, name in files.items():
            self.write(name, sql_of(statement))
        options = options_for(setting)
        lines = self.call(["fingerprint", "--level", "equivalent", *options], list(files.values())).splitlines()
        fingerprints = {name: fingerprint for fingerprint, name in map(str.split, lines)}

        claims = []
        for pair in pairs:
            old, new = files[pair.old], files[pair.new]
            report = json.loads(self.call(["--format", "json", *options], [old, new]))["files"][0]
            impact = Impact(*(report["impact"][key] for key in ("rows", "added", "removed", "changed")))
            claims.append(Claim(report["verdict"], fingerprints[old] == fingerprints[new], impact, report["rules"]))
        return claims
