"""A test case with a home, a working folder and an installation of its own."""

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["BUILD_FOLDER"])


class ScratchTest(unittest.TestCase):
    def setUp(self) -> None:
        self.home = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.prefix = self.home / "installed here"
        self.work = self.home / "work"
        self.work.mkdir()
        self.environment = {"HOME": str(self.home), "TMPDIR": str(self.home), "PATH": os.environ["PATH"],
                            "LC_ALL": "C.UTF-8", "GIT_CONFIG_NOSYSTEM": "1"}
        (self.home / ".gitconfig").write_text("[user]\nname = Test\nemail = test@example.invalid\n")

    def call(self, *command: str | Path, status: int = 0) -> subprocess.CompletedProcess[str]:
        result = subprocess.run(command, cwd=self.work, env=self.environment, stdin=subprocess.DEVNULL,
                                capture_output=True, text=True)
        self.assertEqual(result.returncode, status, f"{command}\n{result.stdout}{result.stderr}")
        return result

    def shell(self, script: str, status: int = 0) -> str:
        return self.call("bash", "-e", "-c", script, status=status).stdout

    def write(self, files: dict[str, str]) -> None:
        for name, text in files.items():
            (self.work / name).parent.mkdir(parents=True, exist_ok=True)
            (self.work / name).write_text(text)

    def commit(self, files: dict[str, str]) -> None:
        self.write(files)
        self.shell("git init -q -b main && git add -A && git commit -q -m change")

    def install(self) -> None:
        # The top folder would overwrite the manifest of a real installation.
        self.call("cmake", "--install", BUILD / "packaging", "--prefix", self.prefix)
        self.put_on_path(self.prefix / "bin")

    def put_on_path(self, folder: str | Path) -> None:
        self.environment["PATH"] = f"{folder}:{self.environment['PATH']}"

    def package(self, generator: str) -> Path:
        self.call("cpack", "--config", BUILD / "CPackConfig.cmake", "-G", generator, "-B", self.home / "packages")
        [package] = (self.home / "packages").glob("sqldistill*")
        return package

    def help_of_commands(self) -> dict[str, str]:
        """The key of the program itself is the empty string."""
        names = re.findall(r"^(?:Usage:| {6}) sqldistill ([a-z][-a-z]*)", self.shell("sqldistill --help"), re.MULTILINE)
        self.assertIn("parse", names)
        return {name: self.shell(f"sqldistill {name} --help") for name in ["", *names]}


def long_options(help_text: str) -> set[str]:
    return set(re.findall(r"--[-a-z]+", " ".join(re.findall(r"^  (-\S+)", help_text, re.MULTILINE))))
