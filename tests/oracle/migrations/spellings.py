"""The types, defaults and conditions that migrations are made of, in the spellings that people use."""

from random import Random
from typing import NamedTuple


class Column(NamedTuple):
    name: str
    kind: str


TYPES = {
    "postgres": {
        "integer": ["int", "integer", "int4", "bigint", "int8", "smallint"],
        "decimal": ["numeric", "numeric(10,2)", "decimal(8)", "DECIMAL(12, 4)", "double precision", "real", "float"],
        "text": ["text", "varchar", "varchar(20)", "character varying(64)", "char(3)", 'text COLLATE "C"'],
        "boolean": ["boolean", "bool"],
        "time": ["timestamp", "timestamptz", "timestamp(3) with time zone", "timestamp without time zone", "date"],
        "json": ["jsonb", "json"],
        "other": ["uuid", "bytea", "text[]", "int[]", "interval", "inet", "time"],
    },
    "mariadb": {
        "integer": ["int", "integer", "int(11)", "bigint", "int unsigned", "smallint", "tinyint",
                    "bigint(20) unsigned"],
        "decimal": ["decimal", "numeric(10,2)", "decimal(8)", "DECIMAL(12, 4)", "double", "float", "double precision"],
        "text": ["text", "varchar(20)", "varchar(64)", "char(3)", "varchar(20) CHARACTER SET latin1", "mediumtext",
                 "varchar(20) COLLATE utf8mb4_bin", "enum('a', 'b', 'new')"],
        "boolean": ["boolean", "bool", "tinyint(1)"],
        "time": ["datetime", "datetime(6)", "timestamp", "date"],
        "json": ["json"],
        "other": ["blob", "varbinary(16)", "binary(16)", "time", "year", "bit(1)"],
    },
    "sqlite": {
        "integer": ["int", "INTEGER", "bigint"], "decimal": ["numeric(10,2)", "REAL"], "boolean": ["boolean"],
        "text": ["TEXT", "varchar(20)", "text COLLATE NOCASE"], "time": ["datetime"], "json": ["json"],
        "other": ["BLOB", ""],
    },
}
DEFAULTS = {
    "integer": ["0", "1", "-1", "'5'", "100", "(1 + 2)", "NULL"],
    "decimal": ["0", "0.5", "-1.25", "'2.50'", "1.0", "NULL"],
    "text": ["''", "'a'", "'new'", "'b'", "'A'", "'it''s'", "NULL"],
    "boolean": ["TRUE", "false"],
    "time": ["CURRENT_TIMESTAMP", "now()", "'2020-01-02'", "'2020-01-02 03:04:05'", "'1970-01-01 00:00:01+00:00'"],
    "json": ["'{}'", "'[]'", "'{\"a\":1}'", "'{}'::jsonb"],
    "other": ["'{}'", "''", "gen_random_uuid()", "'1 day'", "'00:00'", "0", "NULL"],
}
# {c} is a column of that kind, and {d} is another one or the same.
CONDITIONS = {
    "integer": ["{c} > 0", "{c} >= 0", "{c} <> {d}", "{c} BETWEEN 1 AND 5", "{c} IN (1, 2, 3)", "{c} NOT IN (0, -1)",
                "{c} % 2 = 0", "{c} + {d} < 100", "{c} != 7", "coalesce({c}, 0) <= {d}", "{c} / 2 > 1", "{c} > 0.5",
                "{c} / 2.0 > 1"],
    "decimal": ["{c} > 0", "{c} >= 0.0", "{c} BETWEEN 0 AND 1", "{c} * 2 <= {d}", "abs({c}) < 10", "{c} > -1.5"],
    "text": ["{c} <> ''", "{c} IN ('a', 'b')", "{c} LIKE 'a%'", "{c} NOT LIKE '% %'", "length({c}) > 0", "{c} = 'new'",
             "lower({c}) = {c}", "{c} NOT IN ('x', 'y')", "char_length({c}) BETWEEN 1 AND 10", "{c} <> {d}",
             "trim({c}) <> ''", "{c} ~ '^[a-z]+$'", "coalesce({c}, '') <> 'x'"],
    "boolean": ["{c}", "NOT {c}", "{c} = true", "{c} IS NOT TRUE"],
    "time": ["{c} > '2000-01-01'", "{c} <= {d}", "{c} IS NULL"],
    "json": ["{c} IS NOT NULL", "{c} ->> 'a' = 'b'"],
    "other": ["{c} IS NOT NULL"],
}
VALUES = {
    "integer": ["{c} + 1", "{c} * {d}", "coalesce({c}, 0)", "CASE WHEN {c} > 0 THEN 'p' ELSE 'n' END", "-{c}",
                "{c} / {d}", "{c}::numeric / {d}", "{c}::float / {d}::float", "{c}::bigint * {d}::bigint"],
    "decimal": ["{c} * 2", "round({c})", "{c} / 100"],
    "text": ["lower({c})", "upper({c})", "coalesce({c}, 'none')", "concat({c}, ' ', {d})", "{c} || '!'"],
}


def filled(random: Random, patterns: dict[str, list[str]], columns: list[Column]) -> str:
    column = random.choice(columns)
    other = random.choice([one for one in columns if one.kind == column.kind])
    return random.choice(patterns.get(column.kind, ["{c}"])).format(c=column.name, d=other.name)


def condition(random: Random, columns: list[Column]) -> str:
    first, second = filled(random, CONDITIONS, columns), filled(random, CONDITIONS, columns)
    return random.choice([first] * 5 + [f"{first} AND {second}", f"{first} OR {second}", f"NOT ({first})",
                                        f"{random.choice(columns).name} IS NULL OR ({first} AND {second})"])
