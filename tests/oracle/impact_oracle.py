#!/usr/bin/env python3
"""Builds random projects in SQLite before and after an edit, and fails if `impact` misses anything that differs."""
import argparse
import json
import random
import re
import sqlite3
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

NAMES = ("a", "b", "c", "d", "e", "f")
STYLES = ("{select}", "{select}", "create view {name} as {select};", "create table {name} as {select};")


@dataclass(frozen=True)
class Model:
    """Tables stand as <name>."""
    head: str
    items: tuple[str, ...]
    tail: str

    def sql(self, table: str = r"\1") -> str:
        return re.sub(r"<(\w+)>", table, f"{self.head} {', '.join(self.items)} {self.tail}")


@dataclass(frozen=True)
class Table:
    columns: list[str]
    rows: list[tuple[Any, ...]]

    def without(self, names: list[str]) -> tuple[list[str], Counter[tuple[Any, ...]]]:
        kept = [at for at, name in enumerate(self.columns) if name not in names]
        return [self.columns[at] for at in kept], Counter(tuple(row[at] for at in kept) for row in self.rows)


def new_database(seed: int) -> sqlite3.Connection:
    rng = random.Random(seed)
    database = sqlite3.connect(":memory:")
    for name, columns in (("t", "abc"), ("u", "ade")):
        database.execute(f"create table {name} ({', '.join(columns)})")
        rows = [[rng.choice([None, 0, 1, 2, 3, 4]) for _ in columns] for _ in range(7)]
        database.executemany(f"insert into {name} values (?, ?, ?)", rows)
    return database


def build(database: sqlite3.Connection, name: str, model: Model) -> Table | None:
    """None if it does not run."""
    try:
        database.execute(f"create table {name} as {model.sql()}")
    except sqlite3.Error:
        return None
    cursor = database.execute(f"select * from {name}")
    return Table([column[0] for column in cursor.description], cursor.fetchall())


def expression(rng: random.Random, columns: list[str]) -> str:
    x, y = rng.choice(columns), rng.choice(columns)
    return rng.choice([x, x, x, f"{x} + 1", f"coalesce({x}, {y})", f"case when {x} > 1 then {y} end"])


def outputs(rng: random.Random, columns: list[str], count: int) -> tuple[str, ...]:
    return tuple(f"{expression(rng, columns)} as {name}" for name in rng.sample(NAMES, count))


def random_model(rng: random.Random, tables: dict[str, list[str]]) -> Model:
    (one, own), (other, others) = (rng.choice(list(tables.items())[-4:]) for _ in range(2))
    x, y, z = rng.choice(own), rng.choice(own), rng.choice(others)
    items = outputs(rng, own, rng.randint(2, 4))
    both = outputs(rng, [f"l.{name}" for name in own] + [f"r.{name}" for name in others], 3)
    second = f"select {', '.join(outputs(rng, others, len(items)))} from <{other}>"
    pair = f"from <{one}> l"
    return rng.choice([
        Model("select", items, f"from <{one}>"),
        Model("select", items, f"from <{one}> where {x} > 0"),
        Model("select", ("*",), f"from <{one}>"),
        Model("select", ("l.*", f"{x} * 2 as {rng.choice(NAMES)}"), pair),
        Model("select distinct", items[:2], f"from <{one}>"),
        Model("select", both, f"{pair} left join <{other}> r on l.{x} = r.{z}"),
        Model("select", both, f"{pair} join <{other}> r using ({x})"),
        Model("select", both, f"{pair} natural join <{other}> r"),
        Model("select", (f"{x} as a", f"sum({y}) as b", "count(*) as c"), f"from <{one}> group by 1"),
        Model("select", (f"{x} + 1 as k", f"sum({y}) as b"), f"from <{one}> group by k having count({y}) > 0"),
        Model("select", (f"{x} as a", f"sum({y}) over (partition by {x}) as b"), f"from <{one}>"),
        Model("select", items, f"from <{one}> {rng.choice(['union all', 'union all', 'union', 'except'])} {second}"),
        Model("select", ("*",), f"from <{one}> union all select * from <{other}>"),
        Model("select", items, f"from <{one}> union all select * from <{other}>"),
        Model("select", items, f"{pair} where exists (select * from <{other}> r where r.{z} = l.{x})"),
        Model("select", (f"{x} as a", f"(select sum({z}) from <{other}>) as b"), f"from <{one}>"),
        Model("select", (f"{x} as a", f"{y} as b"), f"from <{one}> order by 2, 1 limit 3"),
        Model(f"with w as (select * from <{one}>) select", items, "from w"),
        Model(f"with w (p, q) as (select {x}, {y} from <{one}>) select", ("p as a", "q + 1 as d"), "from w"),
        Model(f"with w (p, q, r) as (select * from <{one}>) select", ("p as a", "r as d"), "from w"),
        Model("select", ("s.*",), f"from (select {', '.join(items)} from <{one}>) s"),
    ])


def edited(rng: random.Random, model: Model) -> Model:
    items = list(model.items)
    at = rng.randrange(len(items))
    kind = rng.randrange(8)
    if kind <= 2:
        items[at] = re.sub(r"(.*) as ", r"(\1) + 1 as ", items[at])
    elif kind == 3:
        items.insert(rng.randint(0, len(items)), f"7 as {rng.choice(NAMES)}")
    elif kind == 4 and len(items) > 1:
        del items[at]
    elif kind == 5:
        items[at] = re.sub(r" as \w+$", f" as {rng.choice(NAMES)}", items[at])
    elif kind == 6:
        rng.shuffle(items)
    else:
        return replace(model, tail=model.tail.replace("> 0", "> 1").replace("left join", "join"))
    return replace(model, items=tuple(items))


def is_usable(table: Table | None) -> bool:
    return table is not None and len(table.rows) < 60 and all(name.isalpha() for name in table.columns)


def random_project(seed: int, rng: random.Random) -> dict[str, Model]:
    database = new_database(seed)
    tables = {"t": list("abc"), "u": list("ade")}
    models: dict[str, Model] = {}
    while len(models) < 9:
        name, model = f"m{len(models)}", random_model(rng, tables)
        table = build(database, name, model)
        if table and is_usable(table):
            models[name], tables[name] = model, table.columns
        else:
            database.execute(f"drop table if exists {name}")
    return models


def write(folder: Path, models: dict[str, Model], style: int) -> None:
    folder.mkdir()
    for name, model in models.items():
        select = model.sql(r"{{ ref('\1') }}" if style == 0 else r"\1")
        (folder / f"{name}.sql").write_text(STYLES[style].format(name=name, select=select) + "\n")


def check(program: str, seed: int, tally: Counter[str]) -> str | None:
    rng = random.Random(seed)
    old = random_project(seed, rng)
    new = old | {name: edited(rng, old[name]) for name in rng.sample(list(old)[:5], rng.randint(1, 2))}
    databases = new_database(seed), new_database(seed)
    built = {name: (build(databases[0], name, old[name]), build(databases[1], name, new[name])) for name in old}
    # An edit that names one column twice, or breaks its own model, is no project that anyone builds.
    if any(not is_usable(after) and (after or old[name] != new[name]) for name, (_, after) in built.items()):
        return None
    with tempfile.TemporaryDirectory() as scratch:
        folders = Path(scratch, "old"), Path(scratch, "new")
        for folder, models in zip(folders, (old, new)):
            write(folder, models, seed % len(STYLES))
        run = subprocess.run([program, "impact", *folders, "-d", "sqlite", "-f", "json"], capture_output=True)
    report = {model["name"]: model for model in json.loads(run.stdout)["models"]}
    for name, (before, after) in built.items():
        said = report.get(name, {"action": "none", "columns": []})
        is_same = bool(before and after and before.without([]) == after.without([]))
        tally[f"{said['action']} and {'the same' if is_same else 'different'}"] += 1
        if said["action"] == "rebuild":
            continue
        if not before or not after or before.without(said["columns"]) != after.without(said["columns"]):
            listing = "".join(f"\n  {key}: {old[key].sql()}" + f"\n   => {new[key].sql()}" * (old[key] != new[key])
                              for key in old)
            return f"seed {seed}: {name} is said to be {said['action']} {said['columns']}{listing}"
    return None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("--seed", type=int, default=1, help="of the first project")
    parser.add_argument("--projects", type=int, default=600)
    options = parser.parse_args()
    tally: Counter[str] = Counter()
    seeds = range(options.seed, options.seed + options.projects)
    faults = [fault for seed in seeds if (fault := check(options.program, seed, tally))]
    print(*faults[:5], f"{len(faults)} faults", *(f"{count} {key}" for key, count in sorted(tally.items())), sep="\n")
    # Rebuilding everything would miss nothing.
    return 1 if faults or tally["columns and different"] < options.projects // 4 else 0


if __name__ == "__main__":
    sys.exit(main())
