"""SQLite, in memory and with its default settings."""

import sqlite3

from engines.engine import Engine, Outcome, Runner, Status


class Sqlite(Engine):
    name = "SQLite"

    def __init__(self) -> None:
        self.connection = sqlite3.connect(":memory:")

    def clear(self) -> None:
        self.connection.close()
        self.connection = sqlite3.connect(":memory:", isolation_level=None, cached_statements=1000)

    def execute(self, sql: str) -> Outcome:
        try:
            cursor = self.connection.execute(sql)
            # As text, since 1 and 1.0 are equal in Python.
            rows = [tuple([None if value is None else repr(value) for value in row]) for row in cursor]
        except sqlite3.IntegrityError as error:
            return Outcome(Status.REJECTED, message=str(error))
        except sqlite3.OperationalError as error:
            return Outcome(Status.FAILED if "overflow" in str(error) else Status.INVALID, message=str(error))
        return Outcome(Status.DONE, [column[0] for column in cursor.description or ()], (), rows)

    def prepare(self, sql: str) -> Runner:
        return lambda: self.execute(sql)

    def load(self, deletions: list[str], insertions: list[str]) -> None:
        # Affinity and collation can make two keys equal that were written differently.
        for sql in deletions + [each.replace("INSERT", "INSERT OR IGNORE", 1) for each in insertions]:
            self.require(sql)
