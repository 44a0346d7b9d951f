"""Edits to a script."""

from generate.queries import QueryGenerator
from generate.scripts import NEW_STATEMENTS
from model import Node, item, outputs_of, word
from rewrites.catalogue import SCRIPT_EDITS


@SCRIPT_EDITS.at("script", weight=6)
def add_statement(node: Node, make: QueryGenerator) -> Node:
    at = make.random.randint(0, len(node.kids))
    return node.with_kids([*node.kids[:at], word(make.pick(NEW_STATEMENTS)), *node.kids[at:]])


@SCRIPT_EDITS.at("select", weight=3)
def expand_star_as_first_declared(node: Node, make: QueryGenerator) -> Node | None:
    """As if a column that was added later were missing, or stood last."""
    if [each.op for each in node.clause("items")] != ["star"]:
        return None
    items = [item(value) for _, value in outputs_of(node)]
    added = items.pop(make.random.randrange(len(items)))
    return node.with_clause("items", items + [added] * make.chance(0.6))


@SCRIPT_EDITS.at("script", weight=4)
def swap_statements(node: Node, make: QueryGenerator) -> Node | None:
    if len(node.kids) < 2:
        return None
    at = make.random.randrange(len(node.kids) - 1)
    return node.with_kid(at, node.kids[at + 1]).with_kid(at + 1, node.kids[at])


@SCRIPT_EDITS.at("script", weight=2)
def move_statement(node: Node, make: QueryGenerator) -> Node | None:
    if len(node.kids) < 3:
        return None
    kids = list(node.kids)
    moved = kids.pop(make.random.randrange(len(kids)))
    kids.insert(make.random.randint(0, len(kids)), moved)
    return node.with_kids(kids)
