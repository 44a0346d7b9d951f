"""Small schemas. A column's name fixes its family of types, so that tables can stand in for each other."""

from dataclasses import dataclass
from random import Random

from model import BOOL, DECIMAL, FLOAT, INT, TEXT, Node, column

DECLARED_TYPES = {
    INT: ["integer"] * 5 + ["bigint", "smallint"],
    DECIMAL: ["numeric(8, 2)", "numeric"],
    FLOAT: ["double precision"],
    TEXT: ["text", "text", "varchar(20)"],
    BOOL: ["boolean"],
}
SQLITE_TYPES = {INT: ["", "int", "text", "real", "blob"], TEXT: ["text COLLATE NOCASE"] * 3 + ["", "numeric"]}


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    declared: str
    not_null: bool = False


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[Column, ...]
    primary_key: tuple[str, ...] = ()
    unique_key: tuple[str, ...] = ()
    parent: str = ""  # the table whose id the column ref points to

    def node(self) -> Node:
        return Node("table", self.name, tuple(column(each.name, each.type) for each in self.columns))

    def definition(self) -> str:
        parts = [" ".join(filter(None, [each.name, each.declared, "NOT NULL" * each.not_null]))
                 for each in self.columns]
        if self.primary_key:
            parts.append(f"PRIMARY KEY ({', '.join(self.primary_key)})")
        if self.unique_key:
            parts.append(f"UNIQUE ({', '.join(self.unique_key)})")
        if self.parent:
            parts.append(f"FOREIGN KEY (ref) REFERENCES {self.parent} (id)")
        return f"CREATE TABLE {self.name} ({', '.join(parts)});"


# What INSERT writes to. It has no key, so the order of the rows cannot matter.
SINK = Table("sink", (Column("a", INT, "bigint"), Column("b", INT, "bigint"), Column("s", TEXT, "text")))


@dataclass(frozen=True)
class Schema:
    tables: tuple[Table, ...]  # parents first
    has_quirks: bool  # collations, mixed affinities and the other liberties of SQLite
    is_exact: bool  # no number is rounded

    def definitions(self) -> list[str]:
        return [table.definition() for table in (*self.tables, SINK)]


def random_schema(random: Random, has_quirks: bool, is_exact: bool) -> Schema:
    def declare(name: str, type_: str) -> Column:
        is_odd = has_quirks and type_ in SQLITE_TYPES and random.random() < (0.6 if type_ == TEXT else 0.25)
        declared = random.choice((SQLITE_TYPES if is_odd else DECLARED_TYPES)[type_])
        return Column(name, type_, declared, random.random() < 0.3)

    rare = [("d", DECIMAL), ("p", BOOL)] + ([] if is_exact else [("f", FLOAT)])
    tables: list[Table] = []
    for name in "tuv":
        wanted = [("id", INT), ("ref", INT), ("a", INT), (f"{name}b", INT), ("s", TEXT), random.choice(rare)]
        primary_key = random.choice([("id",), ("id",), ("id",), ("id", "a"), ()])
        unique_key = random.choice([(), (), ("a",), ("s",), ("ref", "a"), ("ref",)])
        parents = [table.name for table in tables if table.primary_key == ("id",)]
        parent = random.choice(parents) if parents and random.random() < 0.7 else ""
        tables.append(Table(name, tuple(declare(*each) for each in wanted), primary_key, unique_key, parent))
    return Schema(tuple(tables), has_quirks, is_exact)
