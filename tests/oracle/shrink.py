"""Makes a contradiction small: first the statements, then the data."""

from collections.abc import Iterator

from checks import Check
from model import Node, first_select, replace_at, sites, transform, walk
from ordering import has_ties_under_limit
from pairs import Pair
from printer import sql_of
from program import Program
from trial import Contradiction, confirmed

MOST_ATTEMPTS = 600


def simpler(node: Node) -> Iterator[Node]:
    """Nodes that may stand in its place."""
    fewest = {"items": 1, "from": 1, "body": 1, "set": 1}.get(node.label, 0) if node.op == "list" else 2
    if node.op in ("list", "logic", "in", "create_table", "definition") and len(node.kids) > fewest:
        for at in range(1 if node.op in ("in", "definition") else 0, len(node.kids)):
            yield node.with_kids(node.kids[:at] + node.kids[at + 1:])
    if node.op in ("join", "set_operation"):
        yield from node.kids[:2]
    if node.op == "select" and node.label:
        yield node.with_label("")
    if node.op in ("query", "view", "insert", "table_as"):
        yield from (each for each in walk(node)[1:] if each.op == "query")
    if node.op == "source" and node.kids[0].op == "query":
        yield from (node.with_kids(each.kids) for each in walk(node)[1:] if each.op == "source")
    if node.type:
        yield from (kid for kid in node.kids if kid.type == node.type and kid.label != "NULL")


def without_column(statement: Node, position: int) -> Node:
    """In every branch of the outermost query."""
    def narrowed(node: Node) -> Node | None:
        if node.op == "select":
            items = node.clause("items")
            return node.with_clause("items", items[:position] + items[position + 1:] or items)
        return node if node.op == "cte" else None
    return transform(statement, narrowed)


def smaller_pairs(pair: Pair) -> Iterator[Pair]:
    """An edit to both sides keeps a claim more often than an edit to one, so those come first."""
    if pair.old.op == pair.new.op != "query" and pair.old.kids[0].op == "query":
        yield Pair(pair.old.kids[0], pair.new.kids[0])
    if pair.old.op == "query":
        for position in range(len(first_select(pair.old).clause("items"))):
            yield Pair(without_column(pair.old, position), without_column(pair.new, position))
    new_sites = dict(sites(pair.new))
    for path, node in sites(pair.old):
        twin = new_sites.get(path)
        twins = list(simpler(twin)) if twin is not None and twin.op == node.op else []
        for at, smaller in enumerate(simpler(node)):
            old = replace_at(pair.old, path, smaller)
            yield Pair(old, transform(pair.new, {node: smaller}.get))
            if at < len(twins):
                yield Pair(old, replace_at(pair.new, path, twins[at]))
    for path, node in new_sites.items():
        yield from (Pair(pair.old, replace_at(pair.new, path, smaller)) for smaller in simpler(node))


def size_of(pair: Pair) -> int:
    return len(sql_of(pair.old)) + len(sql_of(pair.new))


def with_smaller_statements(found: Contradiction, program: Program) -> Contradiction:
    tried = {found.pair}
    candidates = smaller_pairs(found.pair)
    while len(tried) < MOST_ATTEMPTS and (pair := next(candidates, None)) is not None:
        if pair in tried or pair.old == pair.new or size_of(pair) >= size_of(found.pair):
            continue
        tried.add(pair)
        if any(map(has_ties_under_limit, pair)):
            continue
        claim, = program.claims(found.setting, [pair])
        if claim.says_anything():
            smaller = confirmed(Check(found.setting, pair, claim), found.engine, found.database)
            if smaller is not None and smaller.what == found.what:
                found, candidates = smaller, smaller_pairs(pair)
    return found


def with_fewer_rows(found: Contradiction) -> Contradiction:
    check = Check(found.setting, found.pair, found.claim)
    for table in reversed(found.setting.schema.tables):
        children = [each.name for each in found.setting.schema.tables if each.parent == table.name]
        for at in reversed(range(len(found.database[table.name]))):
            rows = found.database[table.name]
            if any(child[1] == rows[at][0] for name in children for child in found.database[name]):
                continue
            smaller = confirmed(check, found.engine, found.database | {table.name: rows[:at] + rows[at + 1:]})
            if smaller is not None and smaller.what == found.what:
                found = smaller
    return found


def shrunk(found: Contradiction, program: Program) -> Contradiction:
    return with_fewer_rows(with_smaller_statements(found, program))
