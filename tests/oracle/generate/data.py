"""Small databases, full of NULLs, duplicates and empty tables."""

from random import Random

from generate.schema import Column, Schema, Table
from model import BOOL, DECIMAL, FLOAT, INT, TEXT

Row = tuple[str, ...]  # literals of SQL
Database = dict[str, list[Row]]  # parents first

VALUES = {
    INT: ["0", "1", "1", "2", "2", "3", "-1"],
    DECIMAL: ["0", "0.5", "1", "1.5", "2"],
    FLOAT: ["0.1", "0.2", "0.3", "1", "1e16"],  # these show a change in rounding
    TEXT: ["'a'", "'a'", "'A'", "'b'", "'B'", "''", "'1'"],
    BOOL: ["TRUE", "FALSE"],
}
EMPTY_SHARES = [0.0] * 7 + [0.3, 0.5, 1.0]  # of the tables, in each database
MISFITS = ["'1'", "1", "1.0", "1.5", "'a'", "2"]


def random_value(random: Random, schema: Schema, table: Table, column: Column, parent_ids: list[str]) -> str:
    # SQLite lets NULL into most primary keys, and by default does not enforce foreign keys.
    is_nullable = not column.not_null and (schema.has_quirks or column.name not in table.primary_key)
    if is_nullable and random.random() < 0.22:
        return "NULL"
    if column.name == "ref" and table.parent and not schema.has_quirks:
        return random.choice(parent_ids or ["NULL"])
    is_row_id = table.primary_key == (column.name,) and column.declared == "integer"
    if schema.has_quirks and not schema.is_exact and not is_row_id and random.random() < 0.12:
        return random.choice(MISFITS)
    return random.choice(VALUES[column.type])


def fits(table: Table, row: Row, rows: list[Row]) -> bool:
    if any(each.not_null and value == "NULL" for each, value in zip(table.columns, row)):
        return False
    for key in filter(None, (table.primary_key, table.unique_key)):
        places = [at for at, each in enumerate(table.columns) if each.name in key]
        if any(all(row[at] == other[at] != "NULL" for at in places) for other in rows):
            return False
    return True


def random_database(random: Random, schema: Schema, empty_share: float) -> Database:
    database: Database = {}
    for table in schema.tables:
        rows: list[Row] = []
        parent_ids = [row[0] for row in database.get(table.parent, [])]
        for _ in range(0 if random.random() < empty_share else random.randint(4, 10)):
            row = tuple(random_value(random, schema, table, each, parent_ids) for each in table.columns)
            if rows and random.random() < 0.3:
                row = tuple(copied if random.random() < 0.85 else own for copied, own in zip(random.choice(rows), row))
            if fits(table, row, rows):
                rows.append(row)
        database[table.name] = rows
    return database


def random_databases(random: Random, schema: Schema) -> list[Database]:
    return [random_database(random, schema, empty_share) for empty_share in EMPTY_SHARES]


def insertions(database: Database) -> list[str]:
    return [f"INSERT INTO {name} VALUES {', '.join('(' + ', '.join(row) + ')' for row in rows)};"
            for name, rows in database.items() if rows]
