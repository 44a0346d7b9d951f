"""Batches of pairs of statements that share a schema, databases and options."""

from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from engines.engine import Status
from engines.sqlite import Sqlite
from generate.data import Database, random_databases
from generate.queries import QueryGenerator
from generate.schema import Schema, random_schema
from generate.statements import random_statement
from model import Node
from ordering import has_ties_under_limit
from printer import sql_of
from rewrites import ADDITIONS, MUTATIONS, REFACTORS

BATCH_SIZE = 100
VARIANTS = 4  # of each statement, whose own outcomes are then needed only once


class Pair(NamedTuple):
    old: Node
    new: Node


@dataclass(frozen=True)
class Setting:
    schema: Schema
    dialect: str
    shows_schema: bool
    by_position: bool


@dataclass(frozen=True)
class Batch:
    setting: Setting
    pairs: list[Pair]
    databases: list[Database]


def variant_of(statement: Node, make: QueryGenerator) -> Node:
    roll = make.random.random()
    steps = [REFACTORS] * (make.pick([1, 1, 1, 2, 2, 3, 4]) if roll < 0.74 else make.pick([0, 0, 1]))
    if roll >= 0.74:
        steps += [MUTATIONS] if roll < 0.89 else [ADDITIONS] if roll < 0.98 else [ADDITIONS, MUTATIONS]
    for catalogue in steps:
        statement = catalogue.apply(statement, make)
    return statement


def random_batch(seed: int, number: int) -> Batch:
    """Depends on nothing but its arguments, so that one batch can be run again alone."""
    random = Random(f"{seed}/{number}")
    dialect = ["postgres", "sqlite", "generic", "postgres", "sqlite"][number % 5]
    schema = random_schema(random, has_quirks=dialect == "sqlite" and random.random() < 0.7,
                           is_exact=random.random() < 0.2)
    setting = Setting(schema, dialect, shows_schema=random.random() < 0.65, by_position=random.random() < 0.2)
    databases = random_databases(random, schema)
    sample = Sqlite()
    sample.run(schema, [], databases[:1])
    pairs: list[Pair] = []
    while len(pairs) < BATCH_SIZE:
        make = QueryGenerator(random, schema, dialect)
        statement = random_statement(make)
        # A statement that gives no rows hides most faults, so few of those are kept.
        outcome = sample.runner_for(statement)()
        if outcome.status == Status.DONE and not outcome.rows and make.chance(0.85):
            continue
        if make.chance(0.25):
            statement = REFACTORS.apply(statement, make)
        if has_ties_under_limit(statement):
            continue
        texts = {sql_of(statement)}
        for _ in range(VARIANTS):
            variant = variant_of(statement, make)
            if (text := sql_of(variant)) not in texts and not has_ties_under_limit(variant):
                texts.add(text)
                pairs.append(Pair(variant, statement) if make.chance(0.3) else Pair(statement, variant))
    return Batch(setting, pairs[:BATCH_SIZE], databases)
