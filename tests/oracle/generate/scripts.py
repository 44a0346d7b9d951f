"""Scripts of several statements, in which other statements change what one statement means.

A script has a subject, which may be followed by statements that use it. Disturbances stand before the subject or
between it and its uses. Each is a few statements that belong together, such as dropping a key and then breaking it.
"""

from dataclasses import replace
from random import Random

from generate.queries import QueryGenerator
from generate.schema import Column, Schema, Table
from generate.statements import MADE
from model import (INT, Node, body_of, columns_of, compare, is_, item, literal, null, query_of, with_clauses, word)
from vendors import DUCKDB, MARIADB, POSTGRES, SQLITE, Vendor

PARENT = Table("t", (Column("id", INT, "integer", True), Column("tb", INT, "integer")), ("id",))
CHILD = Table("u", (Column("id", INT, "integer", True), Column("ref", INT, "integer", True),
                    Column("a", INT, "integer DEFAULT 7", True)), ("id",), parent="t")
OBSERVED = ("t", "u", "own", MADE)  # the tables whose rows are compared after a script

# In these, <> is the table that the subject reads, and a semicolon separates statements.
LOOSE = "(id integer, ref integer, a integer)"
BAD_ROWS = "INSERT INTO <> (id, ref, a) VALUES (8, 9, NULL), (8, 9, NULL)"
TWINS = "INSERT INTO <> (id, ref, a) SELECT id, ref, a FROM <>"
ORPHAN = "INSERT INTO <> (id, ref, a) VALUES (8, 9, 1)"
NULL_ROW = "INSERT INTO <> (id, ref, a) SELECT 8, min(id), NULL FROM t"
COMMON_DISTURBANCES = [
    "ALTER TABLE <> ADD COLUMN tb integer DEFAULT 1", "ALTER TABLE <> ADD COLUMN added integer",
    f"DROP TABLE <>;CREATE TABLE <> {LOOSE};{BAD_ROWS}", f"CREATE TEMPORARY TABLE <> {LOOSE};{BAD_ROWS}",
    f"ALTER TABLE <> RENAME TO earlier;CREATE TABLE <> {LOOSE};{BAD_ROWS}", "DELETE FROM <> WHERE id = 1",
    f"CREATE TABLE IF NOT EXISTS <> {LOOSE}"]
DISTURBANCES = {
    SQLITE: [ORPHAN, "PRAGMA case_sensitive_like = ON", "PRAGMA foreign_keys = ON"],
    POSTGRES: [
        f"ALTER TABLE <> DROP CONSTRAINT <>_pkey;{TWINS}", f"ALTER TABLE <> ALTER COLUMN a DROP NOT NULL;{NULL_ROW}",
        f"ALTER TABLE <> DROP CONSTRAINT <>_ref_fkey;{ORPHAN}", f"SET session_replication_role = replica;{ORPHAN}",
        "DROP TABLE t CASCADE;CREATE TABLE t (id integer PRIMARY KEY, tb integer)", "SET transform_null_equals = on",
        "CREATE TABLE heir () INHERITS (<>);INSERT INTO heir SELECT * FROM <>",
        f"ALTER TABLE <> DISABLE TRIGGER ALL;{ORPHAN}"],
    MARIADB: [
        f"ALTER TABLE <> DROP PRIMARY KEY;{TWINS}", f"DROP INDEX `PRIMARY` ON <>;{TWINS}",
        f"ALTER TABLE <> MODIFY a integer;{NULL_ROW}", f"SET foreign_key_checks = 0;{ORPHAN}",
        f"CREATE OR REPLACE TABLE <> {LOOSE};{BAD_ROWS}", "SET sql_mode = 'HIGH_NOT_PRECEDENCE'",
        "SET sql_mode = 'ANSI_QUOTES'", "SET sql_mode = 'ONLY_FULL_GROUP_BY'"],
    DUCKDB: [
        f"CREATE OR REPLACE TABLE <> {LOOSE};{BAD_ROWS}", f"ALTER TABLE <> ALTER COLUMN a DROP NOT NULL;{NULL_ROW}",
        "SET default_order = 'DESC'", "SET default_null_order = 'NULLS_FIRST'", "SET integer_division = true"]}
# The first part stands at the start of the script, and the second at its end.
COMMON_BRACKETS = [("BEGIN", "COMMIT"), ("BEGIN;DELETE FROM u", "ROLLBACK"),
                   ("BEGIN;SAVEPOINT mark;DELETE FROM u WHERE id > 1", "ROLLBACK TO mark;COMMIT")]
BRACKETS = {
    SQLITE: [("DELETE FROM u WHERE id = 1", "SELECT changes() AS c1")],
    POSTGRES: [("BEGIN;SET TRANSACTION ISOLATION LEVEL SERIALIZABLE", "COMMIT"), ("BEGIN READ ONLY", "COMMIT"),
               ("CREATE FUNCTION size() RETURNS bigint LANGUAGE sql AS 'SELECT count(*) FROM u'",
                "SELECT size() AS c1")],
    MARIADB: [("LOCK TABLES t WRITE, u WRITE", "DELETE FROM u WHERE id = 1;UNLOCK TABLES"),
              ("SET autocommit = 0;DELETE FROM u", "ROLLBACK"), ("DELETE FROM u", "SELECT ROW_COUNT() AS c1")],
    DUCKDB: [("CREATE MACRO size() AS (SELECT count(*) FROM u)", "SELECT size() AS c1")]}
NEW_STATEMENTS = [
    "CREATE TABLE audit (id integer)", "CREATE TABLE audit (id integer)", "CREATE VIEW report AS SELECT 1 AS c1",
    "CREATE TEMPORARY TABLE audit (id integer)", "CREATE TEMPORARY TABLE u (id integer)",
    "CREATE TABLE audit AS SELECT id FROM t", "ALTER TABLE u ADD COLUMN fresh integer",
    "ALTER TABLE u ADD COLUMN tb integer", "ALTER TABLE t ADD COLUMN a integer"]

# A script may get some of these in a row, to be swapped. Within one entry, each statement needs those before it.
DEFINITIONS = [
    "CREATE TABLE lone (id integer)", "CREATE VIEW constant AS SELECT 1 AS c1", "CREATE INDEX by_tb ON t (tb)",
    "CREATE TABLE head (id integer PRIMARY KEY);CREATE TABLE tail (id integer, FOREIGN KEY (id) REFERENCES head (id))",
    "CREATE TABLE wide (id integer);ALTER TABLE wide ADD COLUMN more integer;CREATE VIEW whole AS SELECT * FROM wide",
    "CREATE TABLE seeded (id integer);INSERT INTO seeded VALUES (1);CREATE UNIQUE INDEX once ON seeded (id)"]

CONSTRAINTS = ["UNIQUE (a)", "UNIQUE (b)", "CHECK (a > 0)", "FOREIGN KEY (a) REFERENCES t (id) ON DELETE CASCADE",
               "FOREIGN KEY (b) REFERENCES t (id) ON DELETE RESTRICT"]
COMMON_TABLE_USES = [f"INSERT INTO {MADE} (a, b) VALUES (-1, 3)", "DELETE FROM u;DELETE FROM t WHERE id = 11",
                     f"ALTER TABLE {MADE} DROP COLUMN a"]
TABLE_USES = {
    SQLITE: [f"INSERT INTO {MADE} (a, b) VALUES (11, 12) ON CONFLICT DO UPDATE SET c = 9"],
    POSTGRES: [f"ALTER TABLE {MADE} DROP CONSTRAINT {MADE}_a_check"],
    MARIADB: [f"INSERT INTO {MADE} (a, b) VALUES (11, 12) ON DUPLICATE KEY UPDATE c = 9",
              f"ALTER TABLE {MADE} MODIFY a bigint;INSERT INTO {MADE} (a) VALUES (-1)"],
    DUCKDB: [f"INSERT OR REPLACE INTO {MADE} VALUES (11, 12, 9)"]}
DEFAULT_SCHEMAS = {SQLITE: "main.", POSTGRES: "public.", MARIADB: "oracle.", DUCKDB: "main."}


def altered_child(random: Random, vendor: Vendor) -> Table:
    """The table u, which gets its last shape from an ALTER TABLE that may qualify its name in another way."""
    key, reference, number = CHILD.columns
    loose = replace(CHILD, columns=(key, reference, replace(number, not_null=False)))
    steps = [(replace(CHILD, columns=(key, reference)), "ADD COLUMN a integer DEFAULT 7", loose)]
    if vendor is MARIADB:
        steps += [(CHILD, "MODIFY a integer DEFAULT 7", loose),
                  (replace(CHILD, columns=(key, number), parent=""),
                   "ADD ref integer NOT NULL AFTER id, ADD FOREIGN KEY (ref) REFERENCES t (id)", CHILD),
                  (replace(CHILD, columns=(reference, number), primary_key=()),
                   "ADD id integer NOT NULL FIRST, ADD PRIMARY KEY (id)", CHILD)]
    elif vendor is not SQLITE:
        steps.append((CHILD, "ALTER COLUMN a DROP NOT NULL", loose))
    first, action, last = random.choice(steps)
    # Under one name, a schema may only add.
    created, altered = random.sample(["u", DEFAULT_SCHEMAS[vendor] + "u"], 2)
    if action.startswith("ADD") and random.random() < (0.8 if last is CHILD else 0.2):
        created = altered = "u"
    return replace(last, history=(replace(first, name=created).definition(), f"ALTER TABLE {altered} {action};"))


def script_schema(random: Random, vendor: Vendor) -> Schema:
    """Small, since it is built anew for every run of a script."""
    return Schema(vendor, (PARENT, altered_child(random, vendor) if random.random() < 0.4 else CHILD), has_sink=False)


def statements(text: str, table: str = "") -> list[Node]:
    return [word(each) for each in text.replace("<>", table).split(";")]


def small_query(make: QueryGenerator, table: str) -> Node:
    """One whose simpler forms depend on keys, on the list of columns, or on settings."""
    source = Node("source", table, (CHILD.node().with_label(table),))
    own = columns_of([source])
    entry, key, number = source, own[0], own[2]
    if make.chance(0.3):
        parent = Node("source", "t", (PARENT.node(),))
        entry = Node("join", "JOIN", (source, parent, Node("on", "", (compare(columns_of([parent])[0], "=", own[1]),))))
    conditions = [is_(number, "NOT NULL"), compare(number, "=", null(INT)), make.condition(own, 0)]
    where = [make.pick(conditions)] * make.chance(0.5)
    items = make.pick([[item(key), item(number)], [item(key), item(number)], [Node("star", f"{table}.")],
                       [item(key), item(make.value(own, INT), "a")]])
    select = with_clauses("select", make.pick(["", "DISTINCT "]), items=items, from_=[entry], where=where)
    if items[0].op == "item" and make.chance(0.25):
        keys = [Node("key", "", each.kids) for each in items[::-1]]
        return with_clauses("query", body=[select], order=keys, limit=[word("1")])
    return query_of(select)


def table_with_uses(make: QueryGenerator) -> tuple[Node, list[Node]]:
    traits = {"a": make.pick(["", "CHECK (a > 0)", "UNIQUE"]), "b": make.pick(["", "UNIQUE"]),
              "c": make.pick(["", "DEFAULT (a + 1)" if make.vendor is MARIADB else "DEFAULT 1"])}
    columns = [Node("definition", name, (Node("type", "integer"), *[Node("trait", trait)] * bool(trait)))
               for name, trait in traits.items()]
    constraints = make.pick([CONSTRAINTS[:2], CONSTRAINTS[3:], make.shuffled(CONSTRAINTS)[:make.pick([0, 0, 2])]])
    table = Node("create_table", MADE, (*columns, *(Node("constraint", each) for each in constraints)))
    rows = f"INSERT INTO t VALUES (11, 0), (12, 0);INSERT INTO {MADE} VALUES (11, 11, 0), (12, 12, 0)"
    uses = statements(rows) + statements(make.pick(COMMON_TABLE_USES + TABLE_USES[make.vendor] * 2))
    if make.chance(0.3):
        assignments = [Node("assignment", "a", (literal(12),)), Node("assignment", "c", (word("DEFAULT"),))]
        uses.append(with_clauses("update", from_=[Node("source", MADE, (Node("table", MADE),))], set=assignments))
    return table, uses


def subject_with_uses(make: QueryGenerator, table: str) -> tuple[Node, list[Node]]:
    query = small_query(make, table)
    read = f"SELECT * FROM {MADE}"
    match make.random.randrange(12):
        case 0 | 1 | 2 | 3:
            write = f"CREATE VIEW outer_view AS {read};UPDATE outer_view SET a = 9"
            return Node("view", MADE, (query,)), statements(make.pick([read, read, read, write]))
        case 4:
            return Node("table_as", MADE, (query,)), statements(f"INSERT INTO {MADE} (id) VALUES (5)")
        case 5 if make.vendor in (POSTGRES, DUCKDB):
            natural = word("SELECT count(*) AS c1 FROM (SELECT * FROM t NATURAL JOIN u) AS x1")
            return Node("prepare", "plan", (make.pick([query, natural]),)), statements("EXECUTE plan")
        case 6 | 7 | 8:
            return table_with_uses(make)
        case 9 if make.vendor is DUCKDB:
            select = body_of(query)
            call = item(Node("word", "size()", (), INT), "c9")
            macro = statements(BRACKETS[DUCKDB][0][0])[0]
            return macro, [query_of(select.with_clause("items", [*select.clause("items"), call]))]
    return query, []


def random_script(make: QueryGenerator, shows_schema: bool, names_vendor: bool) -> Node:
    # Unless SQLite is named, a foreign key is taken to be enforced.
    disturbances = [each for each in DISTURBANCES[make.vendor] if names_vendor or each != ORPHAN]
    table = "u" if shows_schema and make.chance(0.6) else "own"
    start = [] if table == "u" else statements(
        CHILD.definition().replace("TABLE u", "TABLE own") + "INSERT INTO own SELECT * FROM u WHERE a IS NOT NULL")
    subject, uses = subject_with_uses(make, table)
    before: list[Node] = []
    for _ in range(make.pick([1, 1, 1, 2])):
        disturbance = statements(make.pick(COMMON_DISTURBANCES + disturbances * 2), table)
        if uses and make.chance(0.7):
            uses = disturbance + uses
        elif make.chance(0.15):
            start = disturbance[:1] + start + disturbance[1:]
        else:
            before += disturbance
    if make.chance(0.3):
        before += statements(";".join(make.shuffled(DEFINITIONS)[:3]))
    body = [*before, subject, *uses]
    if make.chance(0.3):
        opening, closing = make.pick(COMMON_BRACKETS + BRACKETS[make.vendor] * 2)
        body = statements(opening) + (body if make.chance(0.5) else []) + statements(closing)
    return Node("script", "", tuple(start + body))
