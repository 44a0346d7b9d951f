"""Renders Jinja with Jinja2 itself."""

from functools import lru_cache

from libraries import jinja2

ENVIRONMENT = jinja2.Environment()


def is_template(text: str) -> bool:
    return "{{" in text or "{%" in text or "{#" in text


@lru_cache(maxsize=1000)
def renderings(text: str) -> dict[bool, str]:
    """For each value of the variable `flag`. A broken template renders as text that no engine accepts.

    A comment `-- c` that lands inside a tag reads the variable `c`, and variables are taken to exist.
    """
    try:
        template = ENVIRONMENT.from_string(text)
        return {flag: template.render(flag=flag, c=0) for flag in (False, True)}
    except (jinja2.TemplateError, TypeError):
        return dict.fromkeys((False, True), "broken template")


def rendered(text: str, flag: bool) -> str:
    return renderings(text)[flag] if is_template(text) else text
