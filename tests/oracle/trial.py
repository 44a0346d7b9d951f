"""Puts claims to the engines."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from random import Random

from checks import Check
from engines.engine import Engine, Status
from generate.data import Database
from pairs import Batch, Pair, Setting
from program import Claim

ROW_ORDERS = 8


@dataclass(frozen=True)
class Contradiction:
    setting: Setting
    pair: Pair
    claim: Claim
    engine: Engine
    database: Database
    what: str


@dataclass(frozen=True)
class Finding:
    """What the engines said about one claim."""
    had_rows: bool
    was_valid: bool
    contradiction: Contradiction | None


def in_other_orders(database: Database) -> Iterator[Database]:
    yield database
    yield {name: rows[::-1] for name, rows in database.items()}
    random = Random(0)
    for _ in range(ROW_ORDERS - 2):
        yield {name: random.sample(rows, len(rows)) for name, rows in database.items()}


def confirmed(check: Check, engine: Engine, database: Database) -> Contradiction | None:
    """A difference that some order of the stored rows removes comes from a choice that SQL leaves to the engine."""
    olds, news = engine.run(check.setting.schema, check.pair, list(in_other_orders(database)))
    what = check.contradiction(olds[0], news[0])
    if what is None or not all(check.contradiction(old, new) for old, new in product(olds, news)):
        return None
    return Contradiction(check.setting, check.pair, check.claim, engine, database, what)


def try_claims(batch: Batch, claims: Sequence[Claim], engines: Sequence[Engine]) -> Iterator[Finding]:
    """One finding for each claim that says anything."""
    checks = [Check(batch.setting, pair, claim) for pair, claim in zip(batch.pairs, claims) if claim.says_anything()]
    statements = list(dict.fromkeys(statement for check in checks for statement in check.pair))
    results = [dict(zip(statements, engine.run(batch.setting.schema, statements, batch.databases)))
               for engine in engines]
    for check in checks:
        trials = [(engine, *each) for engine, outcomes in zip(engines, results)
                  for each in zip(batch.databases, outcomes[check.pair.old], outcomes[check.pair.new])]
        suspects = (confirmed(check, engine, database) for engine, database, old, new in trials
                    if check.contradiction(old, new))
        yield Finding(had_rows=any(old.rows for _, _, old, _ in trials),
                      was_valid=any(old.status != Status.INVALID for _, _, old, _ in trials),
                      contradiction=next(filter(None, suspects), None))
