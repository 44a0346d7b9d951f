"""The text of a tree."""

from collections.abc import Callable, Iterable

from model import Node

NEEDS_PARENTHESES = {"compare", "arithmetic", "logic", "not", "sign", "is", "between", "in", "in_query", "suffix"}


def sql_of(node: Node) -> str:
    return PRINTERS[node.op](node)


def operand(node: Node) -> str:
    return f"({sql_of(node)})" if node.op in NEEDS_PARENTHESES else sql_of(node)


def listed(nodes: Iterable[Node]) -> str:
    return ", ".join([sql_of(node) for node in nodes])


def clauses(node: Node, *keywords: str) -> str:
    return " ".join([f"{keyword}{listed(kid.kids)}" for keyword, kid in zip(keywords, node.kids) if kid.kids])


def infix(node: Node) -> str:
    return f" {node.label} ".join([operand(kid) for kid in node.kids])


def arms(nodes: tuple[Node, ...]) -> str:
    text = "".join(f" WHEN {sql_of(test)} THEN {sql_of(result)}" for test, result in zip(nodes[::2], nodes[1::2]))
    return text + (f" ELSE {sql_of(nodes[-1])} END" if len(nodes) % 2 else " END")


def aggregate(node: Node) -> str:
    function, _, quantifier = node.label.partition(" ")
    return f"{function}({quantifier}{' ' if quantifier else ''}{listed(node.kids) or '*'})"


def source(node: Node) -> str:
    content = node.kids[0]
    if content.op != "table":
        return f"({sql_of(content)}) AS {node.label}"
    return content.label if content.label == node.label else f"{content.label} AS {node.label}"


def join(node: Node) -> str:
    left, right, *condition = node.kids
    right_text = f"({sql_of(right)})" if right.op == "join" else sql_of(right)
    return " ".join([sql_of(left), node.label, right_text, *map(sql_of, condition)])


def update(node: Node) -> str:
    return clauses(node, "UPDATE ", "SET ", "WHERE ")


def spaced(node: Node) -> str:
    return " ".join([node.label, *map(sql_of, node.kids)])


PRINTERS: dict[str, Callable[[Node], str]] = {
    "column": lambda node: node.label,
    "literal": lambda node: node.label,
    "word": lambda node: node.label,
    "ordinal": lambda node: node.label,
    "output": lambda node: node.label,  # the name of an output column, as a key
    "compare": infix,
    "arithmetic": infix,
    "logic": infix,
    "not": lambda node: f"NOT {operand(node.kids[0])}",
    "sign": lambda node: f"{node.label} {operand(node.kids[0])}",
    "is": lambda node: f"{operand(node.kids[0])} IS {node.label}",
    "suffix": lambda node: f"{operand(node.kids[0])}{node.label}",
    "between": lambda node: f"{operand(node.kids[0])} {node.label} {operand(node.kids[1])} AND {operand(node.kids[2])}",
    "in": lambda node: f"{operand(node.kids[0])} {node.label} ({listed(node.kids[1:])})",
    "in_query": lambda node: f"{operand(node.kids[0])} {node.label} ({sql_of(node.kids[1])})",
    "subquery": lambda node: f"{node.label}({sql_of(node.kids[0])})",
    "bare": lambda node: sql_of(node.kids[0]),  # without the parentheses that it may need
    "case": lambda node: f"CASE{arms(node.kids)}",
    "simple_case": lambda node: f"CASE {sql_of(node.kids[0])}{arms(node.kids[1:])}",
    "call": lambda node: f"{node.label}({listed(node.kids)})",
    "cast": lambda node: f"CAST({sql_of(node.kids[0])} AS {node.label})",
    "aggregate": aggregate,
    "over": lambda node: f"{sql_of(node.kids[0])} OVER {sql_of(node.kids[1])}",
    "window": lambda node: f"({clauses(node, 'PARTITION BY ', 'ORDER BY ')}{node.label})",
    "named_window": lambda node: f"{node.label} AS {sql_of(node.kids[0])}",
    "item": lambda node: sql_of(node.kids[0]) + (f" AS {node.label}" if node.label else ""),
    "star": lambda node: f"{node.label}*",
    "key": lambda node: f"{sql_of(node.kids[0])} {node.label}".rstrip(),
    "source": source,
    "join": join,
    "on": lambda node: f"ON {sql_of(node.kids[0])}",
    "using": lambda node: f"USING ({node.label})",
    "select": lambda node: clauses(node, f"SELECT {node.label}", "FROM ", "WHERE ", "GROUP BY ", "HAVING ", "WINDOW "),
    "set_operation": lambda node: f" {node.label} ".join(map(sql_of, node.kids)),
    "cte": lambda node: f"{node.label} AS ({sql_of(node.kids[0])})",
    "query": lambda node: clauses(node, "WITH ", "", "ORDER BY ", "LIMIT "),
    "view": lambda node: f"CREATE VIEW {node.label} AS {sql_of(node.kids[0])}",
    "table_as": lambda node: f"CREATE TABLE {node.label} AS {sql_of(node.kids[0])}",
    "insert": lambda node: f"INSERT INTO {node.label} {sql_of(node.kids[0])}",
    "update": update,
    "assignment": lambda node: f"{node.label} = {sql_of(node.kids[0])}",
    "delete": lambda node: clauses(node, "DELETE FROM ", "WHERE "),
    "create_table": lambda node: f"CREATE TABLE {node.label} ({listed(node.kids)})",
    "definition": spaced,
    "type": lambda node: node.label,
    "trait": lambda node: node.label,
    "constraint": lambda node: node.label,
}
