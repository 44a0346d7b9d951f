"""Runs any kind of statement on several databases, and observes what it gives or leaves behind."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple

from generate.data import Database, insertions
from generate.schema import Schema
from generate.statements import MADE
from model import Node
from printer import sql_of

Row = tuple[str | None, ...]

# Each is tried on a new table. Which ones get in, and as what, shows its types, defaults and constraints.
TRIAL_ROWS = ["(a, b) VALUES (1, 1)", "(a, b) VALUES (1, 2)", "(a, b) VALUES (2, 1)", "(a, b) VALUES (NULL, 3)",
              "(a, b) VALUES (3, NULL)", "(a, b) VALUES (70000, 4)", "(a, b) VALUES (4, 5.256)", "(a) VALUES (5)",
              "(b) VALUES (6)", "(a, b) VALUES ('7', '1234567')"]


class Status(Enum):
    DONE = "done"
    INVALID = "invalid"
    REJECTED = "rejected by a constraint"
    FAILED = "failed"  # at run time, or on a limit of the engine


class Outcome(NamedTuple):
    status: Status
    names: Sequence[str] = ()
    types: Sequence[int] = ()  # only PostgreSQL has them
    rows: Sequence[Row] = ()
    message: str = ""


Runner = Callable[[], Outcome]


class Engine(ABC):
    name: str
    views_made = 0

    @abstractmethod
    def clear(self) -> None:
        """Drops every table, view and prepared statement."""

    @abstractmethod
    def execute(self, sql: str) -> Outcome:
        ...

    @abstractmethod
    def prepare(self, sql: str) -> Runner:
        ...

    @abstractmethod
    def load(self, deletions: list[str], insertions: list[str]) -> None:
        ...

    def require(self, sql: str) -> None:
        outcome = self.execute(sql)
        if outcome.status != Status.DONE:
            raise RuntimeError(f"{self.name} refused {sql}: {outcome.message}")

    def run(self, schema: Schema, statements: Sequence[Node], databases: Sequence[Database]) -> list[list[Outcome]]:
        """For each statement, its outcome on each database. Planning costs the most, so it is done only once."""
        self.clear()
        for definition in schema.definitions():
            self.require(definition)
        runners = [self.runner_for(statement) for statement in statements]
        outcomes: list[list[Outcome]] = [[] for _ in statements]
        for database in databases:
            self.load([f"DELETE FROM {name};" for name in reversed(database)], insertions(database))
            for own, runner in zip(outcomes, runners):
                own.append(own[0] if own and own[0].status == Status.INVALID else runner())
        return outcomes

    def runner_for(self, statement: Node) -> Runner:
        if statement.op == "query":
            return self.prepare(sql_of(statement))
        if statement.op == "view":
            self.views_made += 1
            name = f"{MADE}{self.views_made}"
            created = self.execute(sql_of(statement.with_label(name)))
            return self.prepare(f"SELECT * FROM {name}") if created.status == Status.DONE else lambda: created
        if statement.op == "create_table":
            tried = self.effect_of(lambda: self.try_rows(statement), MADE)
            return lambda: tried
        table = statement.label.split()[0] if statement.label else statement.clause("from")[0].kids[0].label
        action = self.prepare(sql_of(statement))
        return lambda: self.effect_of(action, table)

    def effect_of(self, action: Runner, table: str) -> Outcome:
        self.require("BEGIN")
        outcome = action()
        if outcome.status == Status.DONE:
            outcome = self.execute(f"SELECT * FROM {table}")
        self.require("ROLLBACK")
        return outcome

    def try_rows(self, definition: Node) -> Outcome:
        created = self.execute(sql_of(definition))
        for row in TRIAL_ROWS if created.status == Status.DONE else []:
            self.require("SAVEPOINT trial")
            if self.execute(f"INSERT INTO {MADE} {row}").status != Status.DONE:
                self.require("ROLLBACK TO trial")
        return created
