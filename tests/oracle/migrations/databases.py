"""An engine of the oracle, with the dump tool of its vendor."""

import re
import subprocess
from abc import ABC, abstractmethod
from collections.abc import Callable

from engines.engine import Engine, Status
from engines.mariadb import Mariadb
from engines.postgres import PORT, USER, Postgres, binaries
from engines.sqlite import Sqlite


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def essence(dump: str) -> list[str]:
    """Without what differs between two dumps of one schema."""
    lines = re.sub(r' AUTO_INCREMENT=\d+|["`]', "", dump).splitlines()
    return sorted(line.rstrip(",") for line in lines if not line.startswith(("--", "\\")))


class Database(ABC):
    name: str
    dialect: str
    engine: Engine
    columns_query: str
    members_query: str

    def clear(self) -> None:
        self.engine.clear()

    def accepts(self, statement: str) -> bool:
        return self.engine.execute(statement).status == Status.DONE

    def rows(self, query: str) -> list[list[str]]:
        return [[str(value) for value in row] for row in self.engine.execute(query).rows]

    def tables(self) -> dict[str, list[str]]:
        tables: dict[str, list[str]] = {}
        for table, column in self.rows(self.columns_query):
            tables.setdefault(table, []).append(column)
        return tables

    def members(self, table: str) -> list[str]:
        """The names of its constraints and indexes."""
        return sorted(name for name, in self.rows(self.members_query.format(table)))

    @abstractmethod
    def dump(self) -> str:
        ...


class PostgresDatabase(Database):
    name = dialect = "postgres"
    columns_query = ("SELECT relname, attname FROM pg_class c JOIN pg_attribute ON attrelid = c.oid "
                     "WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace AND attnum > 0 "
                     "AND NOT attisdropped ORDER BY 1, attnum")
    members_query = ("SELECT conname::text FROM pg_constraint WHERE conrelid = '{0}'::regclass "
                     "UNION SELECT indexrelid::regclass::text FROM pg_index WHERE indrelid = '{0}'::regclass")

    def __init__(self) -> None:
        self.engine = self.postgres = Postgres()

    def clear(self) -> None:
        super().clear()
        # As in a new database, so that a dump does not speak of it.
        self.engine.require("ALTER SCHEMA public OWNER TO pg_database_owner; GRANT USAGE ON SCHEMA public TO PUBLIC; "
                            "COMMENT ON SCHEMA public IS 'standard public schema'")

    def dump(self) -> str:
        return output_of(str(binaries() / "pg_dump"), "--schema-only", "--host", str(self.postgres.server.folder),
                         "--port", str(PORT), "--username", USER, "postgres")


class MariadbDatabase(Database):
    name, dialect = "mariadb", "mysql"
    columns_query = ("SELECT table_name, column_name FROM information_schema.columns WHERE table_schema = 'oracle' "
                     "AND table_name NOT LIKE 'v_' ORDER BY 1, ordinal_position")
    members_query = " UNION ".join(
        f"SELECT {name} FROM information_schema.{view} WHERE table_schema = 'oracle' AND table_name = '{{0}}'"
        for name, view in (("constraint_name", "table_constraints"), ("index_name", "statistics")))

    def __init__(self) -> None:
        self.engine = self.mariadb = Mariadb()

    def dump(self) -> str:
        return output_of("mariadb-dump", "--no-defaults", f"--socket={self.mariadb.socket}", "--no-data",
                         "--skip-lock-tables", "oracle")


class SqliteDatabase(Database):
    name = dialect = "sqlite"
    columns_query = ("SELECT m.name, c.name FROM sqlite_master m, pragma_table_info(m.name) c WHERE m.type = 'table' "
                     "AND m.name NOT LIKE 'sqlite%' ORDER BY 1, cid")
    members_query = "SELECT name FROM sqlite_master WHERE type = 'index' AND tbl_name = '{0}'"

    def __init__(self) -> None:
        self.engine = self.sqlite = Sqlite()

    def rows(self, query: str) -> list[list[str]]:
        return [list(row) for row in self.sqlite.connection.execute(query)]

    def dump(self) -> str:
        """What the shell's `.dump` prints for a database without rows."""
        rows = self.rows("SELECT sql FROM sqlite_master WHERE sql NOT NULL AND name NOT LIKE 'sqlite%' "
                         "ORDER BY type <> 'table', rowid")
        return "PRAGMA foreign_keys=OFF;\nBEGIN TRANSACTION;\n" + "".join(f"{sql};\n" for sql, in rows) + "COMMIT;\n"


DATABASES: dict[str, Callable[[], Database]] = {"sqlite": SqliteDatabase, "postgres": PostgresDatabase,
                                                "mariadb": MariadbDatabase}
