"""Whether what an engine gave for two statements contradicts a claim about them."""

import math
import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal, InvalidOperation
from functools import cached_property
from itertools import chain, combinations, product
from typing import NamedTuple

import exemptions
from cases import Case, Setting
from engines.engine import Outcome, Row, Status
from guards import lost_guard
from model import Node, first_select, holds, unwrapped, walk
from ordering import ordered_columns, picks_among_equals
from printer import sql_of
from program import Claim
from templates import is_template
from vendors import MARIADB

Columns = Sequence[tuple[int, int]]  # positions in the old and the new result that must agree

ALIAS = re.compile(r"[a-z]+\d+")
# Past these, there are too many ways to pair the columns of two results, and the pair is not checked.
MOST_EMBEDDINGS = 500
MOST_REPEATED_NAMES = 3


class Difference(NamedTuple):
    what: str  # in a few words that do not depend on the data
    is_exempt: bool = False


def exempt(reason: str) -> Difference:
    return Difference(reason, True)


class Check(ABC):
    """What sqldistill said about a case, in a form that an engine can contradict."""
    setting: Setting
    case: Case
    statements: tuple[Node, ...]  # to run

    @abstractmethod
    def difference(self, outcomes: Sequence[Outcome]) -> Difference | None:
        """The outcomes are those of the statements."""

    @abstractmethod
    def texts(self) -> dict[str, str]:
        """By the names of the sides. The last ones are those of the statements."""

    @abstractmethod
    def claimed(self) -> str:
        ...


def is_column(value: Node) -> bool:
    is_respelled = value.op == "verbatim" or value[:2] == ("form", "(@0)")
    return is_column(value.kids[0]) if is_respelled else value.op == "column"


def given_names(setting: Setting, statement: Node, outcome: Outcome) -> list[str]:
    """Empty where the engine made the name up and nothing stores it."""
    names = list(outcome.names)
    if statement.op == "query":
        # A star passes on the names that were made up in a subquery.
        columns = {column.name for table in setting.schema.tables for column in table.columns}
        columns |= {f"as{name}" for name in columns}  # an edit to the layout can make `AS a` the alias `ASa`
        names = [name if name.lower() in columns or ALIAS.fullmatch(name.lower()) else "" for name in names]
        items = first_select(statement).clause("items")
        for position, entry in enumerate(map(unwrapped, items)):
            if entry.op == "item" and not entry.label and not is_column(entry.kids[0]) and position < len(names):
                is_after_star = any(each.op == "star" for each in items[:position])
                names[position - len(items) if is_after_star else position] = ""
    return names


def are_other_names(old: str, new: str) -> bool:
    """Against a made-up name, only an alias counts. An alias is letters and then digits."""
    return old != new and (bool(old and new) or ALIAS.fullmatch(old + new) is not None)


def positions_of(titles: list[str], names: list[str], of_template: bool = False) -> Iterator[tuple[int, ...]]:
    """What the titles may stand for. One title covers one or more of the columns that have its name. The impact of a
    template also lists the columns of its other renderings."""
    matches = [[at for at, name in enumerate(names) if title.strip('"`').lower() in (name.lower(), f"#{at + 1}")]
               for title in titles]
    matches = [each for each in matches if each or not of_template]
    choices = [[some for count in range(len(each)) for some in combinations(each, count + 1)] for each in matches]
    return iter(dict.fromkeys(tuple(sorted(set(chain(*chosen)))) for chosen in product(*choices)))


def representative(value: str | None, ignores_case: bool) -> str | None:
    """The same for all values that compare equal."""
    if value is None:
        return None
    try:
        return str(Decimal(value).normalize() + 0)
    except InvalidOperation:
        return value.lower().rstrip() if ignores_case else value


class PairCheck(Check):
    def __init__(self, setting: Setting, case: Case, claim: Claim) -> None:
        self.setting, self.case, self.claim, self.statements = setting, case, claim, case.versions
        self.trees = [unwrapped(statement) for statement in case.versions]

    def texts(self) -> dict[str, str]:
        return dict(zip(("old", "new"), map(sql_of, self.statements)))

    def claimed(self) -> str:
        claim = self.claim
        impact = f", {claim.impact}" if claim.verdict == "functional" else ""
        fingerprints = "equal" if claim.has_equal_fingerprints else "other"
        return f"{claim.verdict}, {fingerprints} fingerprints{impact}, rules: {' '.join(claim.rules)}"

    @cached_property
    def is_loose(self) -> bool:
        return self.setting.by_position or any(map(picks_among_equals, self.trees))

    @cached_property
    def sort_keys(self) -> list[list[int]]:
        return [ordered_columns(statement) for statement in self.trees]

    def difference(self, outcomes: Sequence[Outcome]) -> Difference | None:
        old, new = outcomes
        if old.status != Status.DONE or new.status != Status.DONE:
            return self.difference_in_status(old, new)
        what = self.difference_in_script(old, new) if old.tables else self.difference_in_result(old, new)
        if what and (reason := exemptions.exemption_of_results(self.setting, self.claim, self.trees, what)):
            return exempt(reason)
        return Difference(what) if what else None

    def difference_in_status(self, old: Outcome, new: Outcome) -> Difference | None:
        if Status.DONE not in (old.status, new.status):
            return None
        side, failure = (0, old) if new.status == Status.DONE else (1, new)
        if reason := exemptions.exemption(self.setting, self.trees[side], failure):
            return exempt(reason)
        if side == 0 and failure.status == Status.INVALID and not self.setting.names_vendor():
            return exempt(exemptions.FOREIGN_SQL)
        impact, is_script = self.claim.impact, self.trees[0].op == "script"
        if not self.claim.says_same():
            is_listed = self.claim.verdict == "functional" and (impact.added or impact.removed or impact.changed)
            is_in_a_value = failure.status == Status.FAILED or exemptions.TYPE_ERROR.search(failure.message)
            if is_listed or side == 1 and is_in_a_value and (impact.added or is_script and self.adds_outputs()):
                return exempt(exemptions.NEW_COLUMN)
        if failure.status != Status.FAILED:
            return Difference(f"one side is {failure.status.value}")
        cause = lost_guard(self.trees[side], self.trees[1 - side], failure.message)
        return Difference(f"one side fails: {cause}") if cause else exempt(exemptions.ENGINE_FREEDOM)

    def adds_outputs(self) -> bool:
        old, new = (sum(each.op == "item" for each in walk(tree)) for tree in self.trees)
        return old < new

    def difference_in_script(self, old: Outcome, new: Outcome) -> str | None:
        if not self.claim.says_same() and self.claim.verdict != "additive":
            return None
        if len(old.results) != len(new.results):
            return "the number of results differs"
        for before, after in zip((*old.results, *old.tables), (*new.results, *new.tables)):
            if before.status == Status.DONE and after.status != Status.DONE:
                return "a table or view is lost"
            if before.status == Status.DONE and (what := self.difference_in_result(before, after)):
                return what
        return None

    def difference_in_result(self, old: Outcome, new: Outcome) -> str | None:
        old_names, new_names = (given_names(self.setting, *side) for side in zip(self.trees, (old, new)))
        if self.claim.says_same():
            columns = [(at, at) for at in range(len(old_names))]
            if len(old_names) != len(new_names):
                return "the columns differ"
            return self.renaming(old_names, new_names, columns) or self.difference_in_columns(old, new, columns, True)
        if self.claim.verdict == "additive" and math.comb(len(new_names), len(old_names)) <= MOST_EMBEDDINGS:
            choices = combinations(range(len(new_names)), len(old_names))
            faults = [self.difference_in_columns(old, new, columns, True) for kept in choices
                      if not self.renaming(old_names, new_names, columns := list(enumerate(kept)))]
            if all(faults):
                return f"in the old columns, {faults[0] if faults else 'one is lost'}"
        repeats = max(len(names) - len(set(names)) for names in (old_names, new_names))
        if not self.claim.impact.rows and repeats <= MOST_REPEATED_NAMES and self.can_follow_impact():
            faults = [self.difference_in_columns(old, new, each, False)
                      for each in self.unlisted_columns(old_names, new_names)]
            if all(faults):
                return f"in the columns that the impact does not list, {faults[0] if faults else 'one is new or lost'}"
        return None

    def can_follow_impact(self) -> bool:
        """A position, such as #2, does not tell which old column is meant, and counts a star as one column."""
        impact = self.claim.impact
        has_position = any(title.startswith("#") for title in impact.added + impact.removed + impact.changed)
        if has_position and (not self.setting.by_position or any(holds(each, "star") for each in self.trees)):
            return False
        return self.trees[0].op != "script"

    def renaming(self, old_names: list[str], new_names: list[str], columns: Columns) -> str | None:
        differ = any(are_other_names(old_names[old], new_names[new]) for old, new in columns)
        return "the names differ" if differ and not self.setting.by_position else None

    def unlisted_columns(self, old_names: list[str], new_names: list[str]) -> Iterator[Columns]:
        """The ways to pair what the impact does not list. There are several only where a name does not tell."""
        impact = self.claim.impact
        of_template = any(map(is_template, self.texts().values()))
        for changed, added in product(positions_of(impact.changed, new_names, of_template),
                                      positions_of(impact.added, new_names, of_template)):
            # A changed column is listed as it stands in the new result.
            partners = [f"#{at + 1}" if self.setting.by_position else new_names[at] for at in changed]
            for listed_old in positions_of(partners + impact.removed, old_names, of_template):
                olds = [at for at in range(len(old_names)) if at not in listed_old]
                news = [at for at in range(len(new_names)) if at not in changed + added]
                if len(olds) == len(news) and not self.renaming(old_names, new_names, list(zip(olds, news))):
                    yield list(zip(olds, news))

    def are_other_types(self, old: str, new: str) -> bool:
        # Without a schema, nothing shows which of the two a choice between strings has.
        is_unknowable = {old, new} == {"text", "varchar"} and not self.setting.shows_schema
        return old != new and not self.setting.by_position and not is_unknowable

    def difference_in_columns(self, old: Outcome, new: Outcome, columns: Columns, order_counts: bool) -> str | None:
        if old.types and any(self.are_other_types(old.types[a], new.types[b]) for a, b in columns):
            return "the types differ"
        old_rows, new_rows = self.project(old, new, columns)
        if old_rows == new_rows:
            return None
        if Counter(old_rows) != Counter(new_rows):
            if not self.is_loose or Counter(self.loosened(old_rows)) != Counter(self.loosened(new_rows)):
                return "the rows differ"
        for side, keys in enumerate(self.sort_keys if order_counts else []):
            old_keys, new_keys = self.project(old, new, [each for each in columns if each[side] in keys])
            if self.loosened(old_keys) != self.loosened(new_keys):
                return "the order differs"
        return None

    @staticmethod
    def project(old: Outcome, new: Outcome, columns: Columns) -> tuple[list[Row], list[Row]]:
        return ([tuple([row[at] for at, _ in columns]) for row in old.rows],
                [tuple([row[at] for _, at in columns]) for row in new.rows])

    def loosened(self, rows: list[Row]) -> list[Row]:
        ignores_case = self.setting.schema.has_collations or self.setting.schema.vendor is MARIADB
        return [tuple([representative(value, ignores_case) for value in row]) for row in rows]
