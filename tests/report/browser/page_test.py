#!/usr/bin/env python3
"""Works the HTML report in headless Chromium. Usage: page_test.py PROGRAM

driver.js is appended to a copy of the page, clicks and types, and leaves what it saw in the document.
"""

import base64
import hashlib
import html
import json
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

DRIVER = (Path(__file__).parent / "driver.js").read_text()
MARKUP = '</script></title><script>window.injected=1</script><img src=x onerror="window.injected=1">'
MARKUP_NAME = '<img src=x onerror="window.injected=1">.sql'
COLUMNS = "".join(f"  column_{number},\n" for number in range(300))
KEPT = "".join(f"select {number} from kept;\n" for number in range(20))

# A name, the old text and the new. Every fifth column changes too, so that the ends of the move lie screens apart.
FILES = [
    ("a.sql", f"{KEPT}select a from t where b > 100\n", f"{KEPT}select a from t where b > 250\n"),
    ("b.sql", f"select\n  lower(name) as traveller,\n{COLUMNS}  z\nfrom t\n",
     "select\n" + re.sub(r"([05]),", r"\1 + 1,", COLUMNS) + "  lower(name) as traveller,\n  z\nfrom t\n"),
    ("c.sql", "select 1\n", "SELECT 1\n"),
]
MARKUP_FILES = [(MARKUP_NAME, f"-- {MARKUP}\n{KEPT}select 1", f"-- {MARKUP}\n{KEPT}select '{MARKUP}' -- {MARKUP}")]


def report(files: list[tuple[str, str, str]]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        for side, index in ("old", 1), ("new", 2):
            Path(folder, side).mkdir()
            for file in files:
                Path(folder, side, file[0]).write_text(file[index])
        command = [PROGRAM, "old", "new", "--format", "html", "--dialect", "postgres", "--fail-on", "never"]
        return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def observe(page: str, scenario: str) -> dict[str, object]:
    """What the scenario of that name in driver.js returns. The policy is widened by the driver's hash alone."""
    script = f"{DRIVER}\nrun({scenario});"
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    page = page.replace("script-src ", f"script-src 'sha256-{digest}' ", 1) + f"<script>{script}</script>"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "page.html")
        path.write_text(page)
        # Chromium's sandbox does not start as root or in most containers.
        browser = subprocess.run(
            ["chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking",
             "--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={folder}/profile", "--window-size=1400,800",
             "--virtual-time-budget=10000", "--dump-dom", path.as_uri()],
            capture_output=True, text=True, timeout=300)
    found = re.search(r'<pre id="seen">(.*?)</pre>', browser.stdout)
    if not found:
        raise AssertionError(f"the driver did not finish:\n{browser.stderr}")
    seen: dict[str, object] = json.loads(html.unescape(found[1]))
    return seen


class PageTest(unittest.TestCase):
    maxDiff = None

    def test_clicks(self) -> None:
        self.assertEqual(observe(report(FILES), "clicks"), {
            "partnerOfUpdate": "250",
            "moveWasApart": True,
            "otherEndOfMoveShows": True,
            "status": "moved from old line 2",
            "listJumpsBack": True,
            "unfolded": ["1", "select 0 from kept;", "1", "select 0 from kept;"],
            "errors": [],
        })

    def test_keys(self) -> None:
        self.assertEqual(observe(report(FILES), "keys"), {
            "steps": ["f1 100", "f1 250", "f2 + 1", "f1 100", "f2", "f3", "f2"],
            "places": ["2", "302", "2"],
            "cosmeticFileOpens": [False, True],
            "foldsAfterUnfolding": 0,
            "themeChanges": True,
            "filtered": ["f3"],
            "helpOpens": True,
            "errors": [],
        })

    def test_markup_stays_text_even_without_the_policy(self) -> None:
        page, policies = re.subn(r'<meta http-equiv="Content-Security-Policy"[^>]*>', "", report(MARKUP_FILES))
        self.assertEqual(policies, 1)
        seen = observe(page, "markup")
        self.assertTrue(str(seen.pop("name")).endswith(MARKUP_NAME))
        self.assertEqual(seen, {"injected": False, "images": 0, "lines": MARKUP_FILES[0][2].splitlines(), "errors": []})

    def test_the_policy_stops_any_other_script(self) -> None:
        seen = observe(report(MARKUP_FILES) + "<script>window.injected=1</script>", "markup")
        self.assertIs(seen["injected"], False)


if __name__ == "__main__":
    PROGRAM = str(Path(sys.argv.pop(1)).resolve())
    unittest.main()
