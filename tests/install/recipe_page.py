"""Takes the recipes out of docs/recipes.md."""

import re
import textwrap

from scratch import SOURCE


def recipes() -> dict[str, str]:
    """The one code block under each heading."""
    found = {}
    for section in (SOURCE / "docs/recipes.md").read_text().split("\n## ")[1:]:
        [found[section.splitlines()[0]]] = re.findall(r"^```\w+\n(.*?)^```", section, re.MULTILINE | re.DOTALL)
    return found


def scripts_in(yaml: str, key: str) -> list[str]:
    """The values of a key, each of which must be a block of lines."""
    blocks = re.findall(rf"^( +){key}: \|\n((?:\1 .*\n)+)", yaml, re.MULTILINE)
    assert len(blocks) == yaml.count(f" {key}:"), f"a value of '{key}' is no block, and would go untested"
    return [textwrap.dedent(lines) for _, lines in blocks]


def value_in(yaml: str, key: str) -> str:
    [value] = re.findall(rf"^ +{key}: (.*)", yaml, re.MULTILINE)
    return str(value)
