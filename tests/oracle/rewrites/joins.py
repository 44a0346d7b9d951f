"""Rewrites of joins."""

from generate.queries import QueryGenerator
from model import (TRUE, Node, body_of, column, columns_of, compare, conjunction, conjuncts, is_, item, name_of,
                   outputs_of, query_of, sources_in, substitute, walk, with_clauses, with_condition)
from rewrites.catalogue import REFACTORS

MIRRORED = {"LEFT JOIN": "RIGHT JOIN", "RIGHT JOIN": "LEFT JOIN"}
LONG_FORMS = {"JOIN": "INNER JOIN", "LEFT JOIN": "LEFT OUTER JOIN", "FULL JOIN": "FULL OUTER JOIN"}


def on(*conditions: Node) -> Node:
    return Node("on", "", tuple(conjunction(conjuncts(conditions))))


@REFACTORS.at("join", weight=8)
def swap_sides(node: Node, make: QueryGenerator) -> Node:
    kind = MIRRORED.get(node.label, node.label) if make.chance(0.85) else node.label
    return Node("join", kind, (node.kids[1], node.kids[0], *node.kids[2:]))


@REFACTORS.at("join", weight=10)
def reorder_joins(node: Node, make: QueryGenerator) -> Node | None:
    inner = node.kids[0]
    if inner.op != "join":
        return None
    if make.chance(0.6):
        return inner.with_kid(0, node.with_kid(0, inner.kids[0]))
    return inner.with_kid(1, node.with_kid(0, inner.kids[1]))


@REFACTORS.at("select", weight=6)
def join_to_comma(node: Node, make: QueryGenerator) -> Node | None:
    entries = node.clause("from")
    if not entries or entries[-1].op != "join" or entries[-1].kids[-1].op == "using":
        return None
    left, right, *condition = entries[-1].kids
    node = node.with_clause("from", [*entries[:-1], left, right])
    return with_condition(node, "where", condition[0].kids[0]) if condition else node


@REFACTORS.at("select", weight=4)
def rearrange_commas(node: Node, make: QueryGenerator) -> Node | None:
    entries = node.clause("from")
    if len(entries) < 2:
        return None
    joined = [Node("join", "CROSS JOIN", entries[:2]), *entries[2:]]
    return node.with_clause("from", joined if make.chance(0.5) else make.shuffled(entries))


@REFACTORS.at("join", weight=30)
def using_to_on(node: Node, make: QueryGenerator) -> Node | None:
    if node.kids[-1].op != "using":
        return None
    name = node.kids[2].label
    sides = [[each for each in columns_of([side]) if name_of(each) == name] for side in node.kids[:2]]
    return node.with_kid(2, on(compare(sides[0][0], "=", sides[1][0]))) if all(sides) else None


@REFACTORS.at("join")
def respell_join(node: Node, make: QueryGenerator) -> Node:
    if node.label == "CROSS JOIN":
        return Node("join", make.pick(["JOIN", "JOIN", "LEFT JOIN"]), (*node.kids, on(TRUE)))
    return node.with_label(LONG_FORMS.get(node.label, node.label))


@REFACTORS.at("join", weight=6)
def change_what_is_preserved(node: Node, make: QueryGenerator) -> Node | None:
    """Harmless where a later filter drops the padded rows, or a foreign key leaves none."""
    kinds = {"JOIN": ["LEFT JOIN", "RIGHT JOIN"], "LEFT JOIN": ["JOIN", "JOIN", "FULL JOIN"],
             "RIGHT JOIN": ["JOIN"], "FULL JOIN": ["LEFT JOIN", "RIGHT JOIN", "JOIN"]}
    return node.with_label(make.pick(kinds[node.label])) if node.label in kinds else None


@REFACTORS.at("select", weight=6)
def add_unread_join(node: Node, make: QueryGenerator) -> Node | None:
    entries = node.clause("from")
    left = columns_of(entries[-1:])
    if not left:
        return None
    source = make.base_source()
    right = columns_of([source])
    link = make.link(left, right)
    conditions = [link, make.condition(right, 0)] if make.chance(0.2) else [link]
    join = Node("join", make.pick(["LEFT JOIN", "JOIN"]), (entries[-1], source, on(*conditions)))
    return node.with_clause("from", [*entries[:-1], join])


@REFACTORS.at("select", weight=8)
def read_through_a_key(node: Node, make: QueryGenerator) -> Node | None:
    """Joins a table to its parent or to itself, and may read the joined copy of a column."""
    tables = {table.name: table for table in make.schema.tables}
    entries = node.clause("from")
    sources = [each for each in sources_in(entries[-1:]) if each.kids[0].label in tables]
    if not sources:
        return None
    source, alias = make.pick(sources), make.fresh("x")
    table = tables[source.kids[0].label]
    if table.parent and make.chance(0.6):
        joined, keys, same = tables[table.parent], [("ref", "id")], {"ref": "id"}
    else:
        key = make.pick([table.primary_key, table.unique_key, table.primary_key[:1]]) or ("id",)
        joined, keys, same = table, [(name, name) for name in key], {each.name: each.name for each in table.columns}
    types = {each.name: each.type for each in table.columns}
    links = [compare(column(f"{source.label}.{own}", types[own]), "=", column(f"{alias}.{other}", types[own]))
             for own, other in keys]
    copies = {f"{source.label}.{own}": column(f"{alias}.{other}", types[own]) for own, other in same.items()}
    if make.chance(0.5):
        node = node.with_kid(0, substitute(node.kids[0], copies))
    right = Node("source", alias, (joined.node(),))
    join = Node("join", make.pick(["JOIN", "JOIN", "LEFT JOIN"]), (entries[-1], right, on(*links)))
    return node.with_clause("from", [*entries[:-1], join])


def tested_subquery(term: Node) -> tuple[Node, list[Node]] | None:
    """The select of an IN or EXISTS, and the conditions under which a row of it is a match."""
    test = term.kids[0] if term.op == "not" else term
    if test.op != "in_query" and test[:2] != ("subquery", "EXISTS "):
        return None
    select = body_of(test.kids[-1])
    if select.op != "select" or len(select.clause("from")) != 1 or not outputs_of(select):
        return None
    membership = [compare(test.kids[0], "=", outputs_of(select)[0][1])] if test.op == "in_query" else []
    return select, membership + list(select.clause("where"))


@REFACTORS.at("select", weight=80)
def subquery_to_join(node: Node, make: QueryGenerator) -> Node | None:
    terms, entries = conjuncts(node.clause("where")), node.clause("from")
    term = next(filter(tested_subquery, terms), None)
    if term is None or len(entries) != 1 or (tested := tested_subquery(term)) is None:
        return None
    select, conditions = tested
    right, offered = select.clause("from")[0], columns_of(select.clause("from"))
    read = list(dict.fromkeys(each for condition in conditions for each in walk(condition) if each in offered))
    if not read:
        return None
    if right.op == "source" and make.chance(0.6):
        right = right.with_kid(0, query_of(with_clauses("select", "DISTINCT ", items=map(item, read), from_=[right])))
    rest = [each for each in terms if each is not term]
    is_anti = term.op == "not" or term.label == "NOT IN"
    is_outer = is_anti or make.chance(0.25)
    if is_outer:
        rest.append(is_(make.pick(read if make.chance(0.8) else offered), "NULL" if is_anti else "NOT NULL"))
    join = Node("join", "LEFT JOIN" if is_outer else "JOIN", (entries[0], right, on(*conditions)))
    return node.with_clause("from", [join]).with_clause("where", conjunction(rest))
