"""The commands of docs/recipes.md, run in scratch repositories."""

import json

from recipe_page import recipes, scripts_in, value_in
from scratch import ScratchTest

OLD = "select a, b from t where c > 1\n"
FORMATTED = "SELECT a,\n       b\nFROM t\nWHERE c > 1\n"
REFACTORED = "select x.a, x.b from t x where x.c > 1\n"
CHANGED = "select a, b from t where c > 2\n"


class RecipesTest(ScratchTest):
    def start_branch(self, files: dict[str, str]) -> None:
        """Clones a branch whose base has moved on, by a change that the recipes must not report."""
        self.commit({"models/orders.sql": OLD, "models/users.sql": OLD, "models/later.sql": OLD})
        self.environment["CI_MERGE_REQUEST_DIFF_BASE_SHA"] = self.shell("git rev-parse HEAD").strip()
        self.commit({"models/later.sql": CHANGED})
        self.shell("git remote add origin . && git fetch -q origin && git switch -q -c topic HEAD~")
        self.commit(files)

    def test_each_recipe_has_a_test(self) -> None:
        self.assertEqual(list(recipes()), ["pre-commit", "GitHub Actions", "GitLab CI",
                                           "Prove that the formatter changed nothing", "In the shell"])

    def test_github_actions(self) -> None:
        self.start_branch({"models/orders.sql": REFACTORED})
        workflow = recipes()["GitHub Actions"].replace("${{ vars.SQLDISTILL_ARCHIVE }}", self.package("TGZ").as_uri())
        summary, added_path = self.home / "summary", self.home / "path"
        self.environment |= {"RUNNER_TEMP": str(self.home), "GITHUB_PATH": str(added_path),
                             "GITHUB_STEP_SUMMARY": str(summary), "GITHUB_BASE_REF": "main"}
        install, *reports, check = scripts_in(workflow, "run")
        self.shell(install)
        self.put_on_path(added_path.read_text().strip())
        self.shell(check)

        self.commit({"models/users.sql": CHANGED})
        for step in reports:
            self.shell(step)
        self.assertRegex(self.shell(check, status=1), r"(?m)^::\w+ file=models/users.sql,line=1.*1 became 2")
        self.assertIn("1 became 2", summary.read_text())
        [run] = json.loads((self.work / value_in(workflow, "sarif_file")).read_text())["runs"]
        paths = [result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"] for result in run["results"]]
        self.assertIn("models/users.sql", paths)
        self.assertNotIn("models/later.sql", paths)

    def test_gitlab_ci(self) -> None:
        self.start_branch({"models/orders.sql": FORMATTED})
        self.environment["SQLDISTILL_ARCHIVE"] = self.package("TGZ").as_uri()
        job = recipes()["GitLab CI"]
        [script] = scripts_in(job, "script")
        self.shell(script)

        self.commit({"models/users.sql": CHANGED})
        self.shell(script, status=1)
        findings = json.loads((self.work / value_in(job, "codequality")).read_text())
        self.assertEqual({finding["location"]["path"]: finding["severity"] for finding in findings},
                         {"models/orders.sql": "info", "models/users.sql": "major"})

    def test_formatter(self) -> None:
        self.install()
        proof = recipes()["Prove that the formatter changed nothing"]
        self.commit({"orders.sql": OLD, "users.sql": OLD})
        self.write({"orders.sql": FORMATTED})
        self.shell(proof)

        self.write({"users.sql": REFACTORED})
        report = self.shell(proof, status=1)
        self.assertIn("users.sql", report)
        self.assertNotIn("orders.sql", report)

    def test_shell(self) -> None:
        self.install()
        self.start_branch({"models/orders.sql": FORMATTED, "models/users.sql": "select a from t where c > 1\n"})
        self.write({"old.sql": OLD, "new.sql": CHANGED})
        expected = {
            "# The verdict": (0, "functional"),
            "# One line for each change": (0, "WHERE: 1 became 2"),
            "# The output columns that a branch removes": (0, "models/users.sql: b"),
            "# The number of files for each verdict": (0, "1 cosmetic 1 functional"),
            "# The files that changed in function": (1, "models/users.sql"),
        }
        for command in recipes()["In the shell"].split("\n\n"):
            status, output = expected.pop(command.splitlines()[0])
            self.assertEqual(self.shell(command, status).split(), output.split())
        self.assertEqual(expected, {})
