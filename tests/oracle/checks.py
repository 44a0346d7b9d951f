"""Whether what an engine gave for two statements contradicts a claim about them."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal, InvalidOperation
from functools import cached_property
from itertools import chain, combinations, product

from engines.engine import Outcome, Row, Status
from model import Node, first_select, outputs_of, walk
from ordering import ordered_columns, picks_among_equals
from pairs import Pair, Setting
from program import Claim

Columns = Sequence[tuple[int, int]]  # positions in the old and the new result that must agree

TEXT_AND_VARCHAR = {25, 1043}  # their OIDs
MISSING_TABLE = re.compile(r'no such table|relation \S+ does not exist')
AMBIGUOUS_NAME = re.compile(r'ambiguous column name: (\S+)|column reference "(\S+)" is ambiguous')
MISSING_COLUMN = re.compile(r'no such column: (\S+)|column (\S+) .*does not exist|cannot join using column (\S+)')


def given_names(statement: Node, outcome: Outcome) -> list[str]:
    """Empty where the engine made the name up."""
    # SQLite tells columns of one name apart by a suffix.
    names = [name.partition(":")[0] for name in outcome.names]
    if statement.op in ("query", "view", "table_as"):
        items = first_select(statement).clause("items")
        for position, entry in enumerate(items):
            if entry.op == "item" and not entry.label and entry.kids[0].op != "column":
                is_after_star = any(each.op == "star" for each in items[:position])
                names[position - len(items) if is_after_star else position] = ""
    return names


def are_other_names(old: str, new: str) -> bool:
    """Against a made-up name, only an alias counts. Every alias that the generator gives ends in a digit."""
    return old != new and (bool(old and new) or (old + new)[-1].isdigit())


def positions_of(titles: list[str], names: list[str]) -> Iterator[tuple[int, ...]]:
    """What the titles may stand for. One title covers one or more of the columns that have its name."""
    matches = [[at for at, name in enumerate(names) if title in (name, f"#{at + 1}")] for title in titles]
    choices = [[some for count in range(len(each)) for some in combinations(each, count + 1)] for each in matches]
    return iter(dict.fromkeys(tuple(sorted(set(chain(*chosen)))) for chosen in product(*choices)))


def lacks_what_is_taken_to_exist(setting: Setting, statement: Node, message: str) -> bool:
    """That is any table that no schema defines, and any column of such a table."""
    if MISSING_TABLE.match(message):
        return True
    match = MISSING_COLUMN.match(message)
    if match is None or setting.shows_schema:
        return False
    qualifier, _, name = match[match.lastindex or 0].replace('"', "").lower().rpartition(".")
    tables = {table.name for table in setting.schema.tables}
    return any(each.op == "star" or each.op == "source" and each.kids[0].label in tables
               and qualifier in ("", each.label) for each in walk(statement))


def is_ambiguous_inside(setting: Setting, statement: Node, message: str) -> bool:
    """Without a schema, a name that nothing reads is taken to mean one column. Only the result is surely read."""
    match = AMBIGUOUS_NAME.match(message)
    if match is None or setting.shows_schema:
        return False
    name = match[match.lastindex or 0]
    results = [value for _, value in outputs_of(statement)] if statement.op == "query" else []
    return all(value[:2] != ("column", name) for value in results)


def representative(value: str | None, ignores_case: bool) -> str | None:
    """The same for all values that compare equal."""
    if value is None:
        return None
    try:
        return str(Decimal(value).normalize() + 0)
    except InvalidOperation:
        return value.lower() if ignores_case else value


class Check:
    def __init__(self, setting: Setting, pair: Pair, claim: Claim) -> None:
        self.setting, self.pair, self.claim = setting, pair, claim

    @cached_property
    def is_loose(self) -> bool:
        return self.setting.by_position or any(map(picks_among_equals, self.pair))

    @cached_property
    def sort_keys(self) -> list[list[int]]:
        return [ordered_columns(statement) for statement in self.pair]

    def contradiction(self, old: Outcome, new: Outcome) -> str | None:
        """In a few words that do not depend on the data."""
        if Status.FAILED in (old.status, new.status):
            return None
        if old.status != Status.DONE or new.status != Status.DONE:
            return self.difference_in_status(old, new)
        old_names, new_names = given_names(self.pair.old, old), given_names(self.pair.new, new)
        if self.claim.says_same():
            columns = [(at, at) for at in range(len(old_names))]
            if len(old_names) != len(new_names):
                return "called the same, but the columns differ"
            if what := self.renaming(old_names, new_names, columns) or self.difference(old, new, columns, True):
                return f"called the same, but {what}"
        if self.claim.verdict == "additive":
            embeddings = [list(enumerate(kept)) for kept in combinations(range(len(new_names)), len(old_names))]
            faults = [self.difference(old, new, columns, True) for columns in embeddings
                      if not self.renaming(old_names, new_names, columns)]
            if all(faults):
                return f"called additive, but {faults[0] if faults else 'a column is lost'}"
        if not self.claim.impact.rows and not self.claim.says_same():
            faults = [self.difference(old, new, each, False) for each in self.unlisted_columns(old_names, new_names)]
            if all(faults):
                return f"the impact is given, but {faults[0] if faults else 'a column is not listed'}"
        return None

    def difference_in_status(self, old: Outcome, new: Outcome) -> str | None:
        if old.status == new.status or self.setting.dialect == "generic" and old.status == Status.INVALID:
            return None
        for statement, outcome in zip(self.pair, (old, new)):
            if (lacks_what_is_taken_to_exist(self.setting, statement, outcome.message)
                    or is_ambiguous_inside(self.setting, statement, outcome.message)):
                return None
        # A column that is listed as added, removed or changed may be what fails.
        impact = self.claim.impact
        if self.claim.verdict == "functional" and not self.claim.says_same() and (
                impact.added or impact.removed or impact.changed):
            return None
        return f"called harmless, but the old side is {old.status.value} and the new side is {new.status.value}"

    def renaming(self, old_names: list[str], new_names: list[str], columns: Columns) -> str | None:
        differ = any(are_other_names(old_names[old], new_names[new]) for old, new in columns)
        return "the names differ" if differ and not self.setting.by_position else None

    def unlisted_columns(self, old_names: list[str], new_names: list[str]) -> Iterator[Columns]:
        """The ways to pair what the impact does not list. There are several only where a name does not tell."""
        impact = self.claim.impact
        for changed, added in product(positions_of(impact.changed, new_names), positions_of(impact.added, new_names)):
            # A changed column is listed as it stands in the new result.
            partners = [f"#{at + 1}" if self.setting.by_position else new_names[at] for at in changed]
            for listed_old in positions_of(partners + impact.removed, old_names):
                olds = [at for at in range(len(old_names)) if at not in listed_old]
                news = [at for at in range(len(new_names)) if at not in changed + added]
                if len(olds) == len(news) and not self.renaming(old_names, new_names, list(zip(olds, news))):
                    yield list(zip(olds, news))

    def are_other_types(self, old: int, new: int) -> bool:
        # Without a schema, nothing shows which of the two a choice between strings has.
        is_unknowable = {old, new} == TEXT_AND_VARCHAR and not self.setting.shows_schema
        return old != new and not self.setting.by_position and not is_unknowable

    def difference(self, old: Outcome, new: Outcome, columns: Columns, order_counts: bool) -> str | None:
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
        return [tuple([representative(value, self.setting.schema.has_quirks) for value in row]) for row in rows]
