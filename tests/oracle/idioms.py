"""Families of queries that ask one thing in several ways, as people write them to tune a query.

Two members of a family make a pair. Each slot, such as <op>, is filled alike in both, except that one may differ now
and then. Some members are near misses, and many agree only under some schemas, so no pair carries a label: the engine
says which is right.
"""

import re
from random import Random
from typing import NamedTuple

# The rules that these pairs must make fire. The generator of the main oracle seldom meets their conditions.
RULES = ["distinct-on", "materialized", "aggregate-filter", "row-comparison", "count-as-exists", "date-range",
         "implied-bound", "coalesce-test", "certain-match", "scalar-as-join", "window-as-join", "first-rank",
         "union-as-or", "known-aggregate", "set-as-exists", "distinct-aggregate", "inner-sort"]

SLOTS = {
    "op": ["=", "<>", "<", "<=", ">", ">="], "n": ["0", "1", "2", "-1"], "m": ["0", "1", "2", "3"],
    "agg": ["sum", "min", "max", "count", "avg"], "extreme": ["min", "max"], "dir": ["", "DESC"],
    "rank": ["rank", "dense_rank", "row_number"], "v": ["a", "b", "x", "id"], "k": ["ref", "ref", "a", "s", "d"],
    "where": ["1 = 1", "1 = 1", "u.a > 0", "u.s = 'a'", "u.b IS NULL", "u.x < 1.5"], "left": ["LEFT", "LEFT", ""],
    "test": ["a = 1", "b > 0", "s = 'a'", "a IS NULL", "x >= 1"], "other": ["b = 1", "ref = 2", "a < 2", "s <> 'b'"],
    "day": ["'2020-01-01'", "DATE '2020-01-01'", "'2020-01-02'"], "next": ["'2020-01-02'", "DATE '2020-01-02'"],
    "kept": ["", "MATERIALIZED", "NOT MATERIALIZED"], "keys": ["t.id", "u.ref", "u.id", "t.id, u.id", "t.id, t.s"],
    "all": ["", "", "ALL"], "out": ["id", "id, s", "a, b", "id, x", "s"], "f": ["0.5", "1", "1.5", "1.50"],
    "set": ["INTERSECT", "EXCEPT"], "not": ["", "NOT"], "c": ["a", "b", "s", "x", "d", "id"],
    "top": ["", "LIMIT 1", "LIMIT 2", "LIMIT 3", "LIMIT 1 OFFSET 1", "LIMIT 0"], "few": ["", "LIMIT 2", "LIMIT 3"],
    "side": ["LEFT", "RIGHT", ""], "adds": ["count", "sum", "avg"], "sums": ["sum", "sum", "min", "max"],
    "needs": ["t.a > 0", "u.a > 0", "t.a IS NULL", "u.s = 'a' OR t.s = 'a'", "coalesce(u.b, 1) = 1", "t.a <= u.b"],
    "on": ["t.id = u.ref", "t.id = u.ref", "t.id = u.a", "t.a = u.a", "t.id = u.ref AND t.a > 0"],
}

FAMILIES = [
    ["SELECT t.id, (SELECT <agg>(u.<v>) FROM u WHERE u.ref = t.id AND <where>) AS c FROM t",
     "SELECT t.id, g.c FROM t <left> JOIN (SELECT ref, <agg>(<v>) AS c FROM u WHERE <where> GROUP BY ref) g "
     "ON g.ref = t.id",
     "SELECT t.id, coalesce(g.c, 0) AS c FROM t LEFT JOIN (SELECT ref, <agg>(<v>) AS c FROM u "
     "WHERE <where> GROUP BY ref) g "
     "ON g.ref = t.id",
     "SELECT t.id, (SELECT <agg>(u.<v>) FROM u WHERE u.ref = t.id AND <where> GROUP BY u.ref) AS c FROM t"],
    ["SELECT u.id, (SELECT t.<v> FROM t WHERE <on>) AS c, (SELECT t.s FROM t WHERE <on>) AS e FROM u",
     "SELECT u.id, t.<v> AS c, t.s AS e FROM u <left> JOIN t ON <on>",
     "SELECT u.id, t.<v> AS c, t.s AS e FROM u JOIN t ON <on>"],
    ["SELECT id, (SELECT <agg>(w.<v>) FROM u w WHERE w.<k> = u.<k>) AS c FROM u WHERE <where>",
     "SELECT id, <agg>(<v>) OVER (PARTITION BY <k>) AS c FROM u WHERE <where>",
     "SELECT id, c FROM (SELECT u.*, <agg>(<v>) OVER (PARTITION BY <k>) AS c FROM u) u WHERE <where>",
     "SELECT id, <agg>(<v>) OVER (PARTITION BY <k> ORDER BY <v> <dir>) AS c FROM u WHERE <where>",
     "SELECT id, g.c FROM u <left> JOIN (SELECT <k> AS k, <agg>(<v>) AS c FROM u GROUP BY <k>) g "
     "ON g.k = u.<k> WHERE <where>"],
    ["SELECT ref, <v> AS c FROM (SELECT u.*, <rank>() OVER (PARTITION BY ref ORDER BY <v> <dir>) AS r FROM u "
     "WHERE <where>) u "
     "WHERE r = 1",
     "SELECT ref, <v> AS c FROM (SELECT u.*, rank() OVER (PARTITION BY ref ORDER BY ref, <v>) AS r FROM u) u "
     "WHERE r <op> 1 AND <where>",
     "SELECT ref, <extreme>(<v>) AS c FROM u WHERE <where> GROUP BY ref",
     "SELECT ref, <v> AS c FROM u WHERE (ref, <v>) IN (SELECT ref, <extreme>(<v>) FROM u WHERE <where> GROUP BY ref)",
     "SELECT ref, <v> AS c FROM u WHERE <v> = (SELECT <extreme>(w.<v>) FROM u w WHERE w.ref = u.ref) AND <where>"],
    ["SELECT DISTINCT ON (<k>) <k> AS k, id FROM u ORDER BY <k>, <v> <dir>, id",
     "SELECT k, id FROM (SELECT <k> AS k, id, <rank>() OVER (PARTITION BY <k> ORDER BY <v> <dir>, id) AS r FROM u) w "
     "WHERE r = 1 ORDER BY k"],
    ["SELECT ref, <agg>(<v>) FILTER (WHERE <test>) AS c FROM u GROUP BY ref",
     "SELECT ref, <agg>(CASE WHEN <test> THEN <v> END) AS c FROM u GROUP BY ref",
     "SELECT ref, <agg>(CASE WHEN <test> THEN <v> ELSE 0 END) AS c FROM u GROUP BY ref",
     "SELECT ref, count(*) FILTER (WHERE <test>) AS c FROM u GROUP BY ref"],
    ["SELECT id FROM t WHERE (SELECT count(*) FROM u WHERE <on> AND <where>) <op> <n>",
     "SELECT id FROM t WHERE (SELECT count(u.<v>) FROM u WHERE <on> AND <where>) > 0",
     "SELECT id FROM t WHERE EXISTS (SELECT 1 FROM u WHERE <on> AND <where>)",
     "SELECT id FROM t WHERE NOT EXISTS (SELECT 1 FROM u WHERE <on> AND <where>)",
     "SELECT DISTINCT t.id FROM t JOIN u ON <on> WHERE <where>",
     "SELECT t.id FROM t JOIN u ON <on> WHERE <where> GROUP BY t.id HAVING count(*) <op> <n>",
     "SELECT id FROM t WHERE id NOT IN (SELECT ref FROM u WHERE <where> AND ref IS NOT NULL)"],
    ["SELECT <out> FROM u WHERE <test> OR <other>", "SELECT DISTINCT <out> FROM u WHERE <test> OR <other>",
     "SELECT <out> FROM u WHERE <test> UNION <all> SELECT <out> FROM u WHERE <other>"],
    ["SELECT id FROM u WHERE CAST(ts AS date) <op> <day>", "SELECT id FROM u WHERE ts >= <day> AND ts < <next>",
     "SELECT id FROM u WHERE ts <op> <day>", "SELECT id FROM u WHERE ts <op> <next>",
     "SELECT id FROM u WHERE ts BETWEEN <day> AND <next>"],
    ["SELECT id FROM u WHERE d <op> <day>", "SELECT id FROM u WHERE d < <next>", "SELECT id FROM u WHERE d >= <next>",
     "SELECT id FROM u WHERE d <op> <day> AND d <op> <next>"],
    ["SELECT id FROM u WHERE x <op> <f> AND x <op> 1", "SELECT id FROM u WHERE x <op> <f>",
     "SELECT id FROM u WHERE x <op> 1"],
    ["SELECT id, (a, b) <op> (<n>, <m>) AS c FROM u", "SELECT id, a > <n> OR (a = <n> AND b <op> <m>) AS c FROM u",
     "SELECT id, a < <n> OR (a = <n> AND b <op> <m>) AS c FROM u", "SELECT id, a <op> <n> AND b <op> <m> AS c FROM u"],
    ["SELECT id FROM u WHERE coalesce(<v>, <n>) <op> <m>", "SELECT id FROM u WHERE <v> <op> <m>",
     "SELECT id FROM u WHERE <v> <op> <m> OR <v> IS NULL", "SELECT id FROM u WHERE NOT (coalesce(<v>, <n>) <op> <m>)"],
    ["WITH w AS (SELECT * FROM u WHERE <test>) SELECT id, a * x AS c FROM w WHERE <other>",
     "WITH w AS MATERIALIZED (SELECT * FROM u WHERE <test>) SELECT id, x * a AS c FROM w WHERE <other>"],
    ["WITH w AS <kept> (SELECT u.* FROM u JOIN t ON t.id = u.a), z AS (SELECT * FROM w) SELECT id FROM z "
     "WHERE 6 / a > <n>",
     "WITH w AS <kept> (SELECT u.a FROM u JOIN t ON t.id = u.a GROUP BY u.a) SELECT p.a FROM w p, w q "
     "WHERE 6 / p.a > q.a"],
    ["SELECT id, 7000 / nullif((SELECT <agg>(<v>) FROM u), 0) AS c FROM t",
     "SELECT id, 7000 / nullif(g.c, 0) AS c FROM t, (SELECT <agg>(<v>) AS c FROM u) g"],
    ["SELECT id, 7000 * (SELECT <agg>(<v>) FROM u) AS c FROM t",
     "SELECT id, 7000 * g.c AS c FROM t, (SELECT <agg>(<v>) AS c FROM u) g",
     "SELECT id, 7000 * (SELECT g.c FROM (SELECT <agg>(<v>) AS c FROM u) g) AS c FROM t"],
    ["SELECT t.s, count(*) AS c FROM t JOIN u ON <on> GROUP BY <keys>"],
    ["SELECT t.id, t.s, count(u.<v>) AS c FROM t <left> JOIN u ON <on> GROUP BY t.id, t.s",
     "SELECT t.id, max(t.s) AS s, count(DISTINCT u.<v>) AS c FROM t <left> JOIN u ON <on> GROUP BY t.id",
     "SELECT u.ref AS id, t.s, count(*) AS c FROM t <left> JOIN u ON <on> GROUP BY u.ref, t.s",
     "SELECT t.id, t.s, count(u.ref) AS c FROM t <left> JOIN u ON <on> GROUP BY t.id"],
    ["SELECT <c> FROM t <set> SELECT <c> FROM u WHERE <where>",
     "SELECT <c> FROM u WHERE <where> <set> SELECT <c> FROM t",
     "SELECT DISTINCT <c> FROM t WHERE <not> EXISTS (SELECT 1 FROM u WHERE u.<c> = t.<c> AND <where>)",
     "SELECT <c> FROM t WHERE <c> <not> IN (SELECT <c> FROM u WHERE <where>)",
     "SELECT * FROM (SELECT <c> FROM t <set> SELECT <c> FROM u WHERE <where>) w <set> SELECT <c> FROM u WHERE <where>"],
    ["SELECT ref, <adds>(DISTINCT <v>) AS c FROM u GROUP BY ref",
     "SELECT ref, <adds>(v) AS c FROM (SELECT DISTINCT ref, <v> AS v FROM u) w GROUP BY ref",
     "SELECT ref, <adds>(v) AS c FROM (SELECT DISTINCT ref, <v> AS v, s FROM u) w GROUP BY ref",
     "SELECT ref, count(*) AS c FROM (SELECT ref FROM u GROUP BY ref, <v>) w GROUP BY ref"],
    ["SELECT count(DISTINCT <c>) AS n FROM u", "SELECT count(*) AS n FROM (SELECT DISTINCT <c> FROM u) w",
     "SELECT count(*) AS n FROM (SELECT DISTINCT <c> FROM u WHERE <c> IS NOT NULL) w"],
    ["SELECT <sums>(v) AS c FROM (SELECT <v> AS v FROM t UNION ALL SELECT <v> FROM u WHERE <where>) w",
     "SELECT <sums>(v) AS c FROM (SELECT <agg>(<v>) AS v FROM t UNION ALL SELECT <agg>(<v>) FROM u WHERE <where>) w",
     "SELECT <sums>(v) AS c FROM (SELECT <sums>(<v>) AS v FROM t UNION ALL "
     "SELECT <sums>(<v>) FROM u WHERE <where> GROUP BY <k>) w"],
    ["SELECT ref, <agg>(<v>) AS c FROM u GROUP BY ref",
     "SELECT ref, <sums>(c) AS c FROM (SELECT ref, <agg>(<v>) AS c FROM u GROUP BY ref, <k>) w GROUP BY ref",
     "SELECT ref, coalesce(sum(c), 0) AS c FROM (SELECT ref, <agg>(<v>) AS c FROM u GROUP BY ref, s) w GROUP BY ref"],
    ["SELECT t.id, u.a FROM t FULL JOIN u ON <on> WHERE <needs>",
     "SELECT t.id, u.a FROM t <side> JOIN u ON <on> WHERE <needs>"],
    ["SELECT u.id FROM t JOIN u ON t.a = u.a WHERE t.a <op> <m> AND u.a > <n>",
     "SELECT u.id FROM t JOIN u ON t.a = u.a WHERE u.a <op> <m>",
     "SELECT u.id FROM t JOIN u ON t.a = u.a WHERE t.a > <n>",
     "SELECT u.id FROM t JOIN u ON t.a = u.a WHERE t.a > <n> AND (u.a <op> <m> OR u.a IS NULL OR u.a = 2)"],
    ["SELECT u.id, t.s FROM u <left> JOIN t ON <on> ORDER BY u.id, t.s <top>",
     "SELECT u.id, t.s FROM (SELECT * FROM u ORDER BY id <dir> <few>) u <left> JOIN t ON <on> "
     "ORDER BY u.id, t.s <top>"],
    ["SELECT u.id FROM u <left> JOIN t ON <on> WHERE <where> ORDER BY u.id <top>",
     "SELECT u.id FROM (SELECT * FROM u ORDER BY id <dir> <few>) u <left> JOIN t ON <on> WHERE <where> "
     "ORDER BY u.id <top>",
     "SELECT id FROM (SELECT u.id FROM u <left> JOIN t ON <on> WHERE <where> ORDER BY u.id <top>) w ORDER BY id"],
    ["SELECT <v> AS v FROM t UNION ALL SELECT <v> FROM u ORDER BY v <top>",
     "SELECT v FROM (SELECT <v> AS v FROM t ORDER BY v <few>) p UNION ALL "
     "SELECT v FROM (SELECT <v> AS v FROM u ORDER BY v <dir> <few>) q ORDER BY v <top>"],
]

VALUES = {"a": ["0", "1", "1", "2"], "b": ["0", "1", "2", "3"], "x": ["0.5", "1", "1.5", "2"],
          "s": ["'a'", "'a'", "'b'"],
          "d": ["'2020-01-01'", "'2020-01-02'", "'2020-01-03'"],
          "ts": ["'2020-01-01 00:00:00'", "'2020-01-01 12:00:00'", "'2020-01-02 00:00:00'",
                 "'2020-01-02 23:59:59'"]}
SLOT = re.compile(r"<(\w+)>")


class Tables(NamedTuple):
    """Two tables, t and u, of the same columns. Only u has `ref`, which may refer to t."""
    definitions: list[str]
    not_null: set[str]
    has_foreign_key: bool


def random_tables(random: Random, engine: str) -> Tables:
    types = {"a": "integer", "b": "integer", "x": "numeric(6,2)", "s": "varchar(9)", "d": "date",
             "ts": "datetime" if engine == "mariadb" else "timestamp"}
    not_null = {name for name in [*types, "ref"] if random.random() < 0.6}
    columns = "".join(f", {name} {type_}{' NOT NULL' * (name in not_null)}" for name, type_ in types.items())
    has_foreign_key = random.random() < 0.6
    ref = f"ref integer{' NOT NULL' * ('ref' in not_null)}{', FOREIGN KEY (ref) REFERENCES t (id)' * has_foreign_key}"
    unique = random.choice(["", "", ", UNIQUE (ref, a)", ", UNIQUE (ref, b)"])
    return Tables([f"CREATE TABLE t (id integer NOT NULL PRIMARY KEY{columns});",
                   f"CREATE TABLE u (id integer NOT NULL PRIMARY KEY{columns}, {ref}{unique});"],
                  not_null, has_foreign_key)


def random_rows(random: Random, tables: Tables) -> list[str]:
    """INSERT statements, of which the engine may refuse some for a key."""
    def value(name: str, choices: list[str]) -> str:
        return "NULL" if name not in tables.not_null and random.random() < 0.25 else random.choice(choices)

    def row(number: int) -> str:
        return ", ".join([str(number), *(value(name, choices) for name, choices in VALUES.items())])
    parents = random.choice([0, 1, 2, 3, 3])
    references = [str(at + 1) for at in range(parents + (not tables.has_foreign_key))]
    children = random.choice([0, 1, 3, 5, 7]) if references else 0
    return ([f"INSERT INTO t VALUES ({row(at + 1)})" for at in range(parents)] +
            [f"INSERT INTO u VALUES ({row(at + 1)}, {value('ref', references)})" for at in range(children)])


def random_pair(random: Random) -> tuple[str, str]:
    family = random.choice(FAMILIES)
    fills = {name: random.choice(choices) for name, choices in SLOTS.items()}
    old, new = random.choice(family), random.choice(family)
    other_fills = dict(fills)
    if old == new or random.random() < 0.15:
        name = random.choice(SLOT.findall(new))
        other_fills[name] = random.choice(SLOTS[name])
    return SLOT.sub(lambda slot: fills[slot[1]], old) + ";", SLOT.sub(lambda slot: other_fills[slot[1]], new) + ";"
