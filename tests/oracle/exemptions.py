"""The differences that the promise allows. docs/oracle.md lists them."""

import re
from collections.abc import Sequence

from cases import Setting
from engines.engine import Outcome, Status
from guards import Survey, stores_rows
from model import ENUM, INT, ROW, Node, first_select, holds, outputs_of, sources_in, unwrapped, walk
from printer import sql_of
from program import Claim
from vendors import DUCKDB, MARIADB, POSTGRES, SQLITE, Vendor

OVERFLOW = "an overflow"
ENGINE_LIMIT = "a limit of the engine"
ENGINE_FREEDOM = "an error that no guard was against"
NEW_COLUMN = "an error in a column that is new or listed"
TAKEN_TO_EXIST = "a table or column that is taken to exist"
FOREIGN_SQL = "SQL that is not this engine's, with no dialect named"
UNREAD_TYPE_ERROR = "a type error beside a value that nothing reads"
NO_SCHEMA = "a merge whose fault takes a schema to see"
ROW_ORDER = "a difference that another order of the stored rows removes"
OPTIMIZER = "a difference that the engine gives only with its optimizer"
ENGINE_BUG = "a known bug of the engine"
WHOLE_NUMBER = "the width of a whole number in DuckDB, with no dialect named"
UNION_AFFINITY = "the affinity that SQLite chooses for a column of a union"
NAME_FROM_LAYOUT = "a name that is made up from the layout of an expression"

MISSING_TABLE = re.compile(r"no such table|relation \S+ does not exist|Table '\S+' doesn't exist"
                           r"|Table with name \S+ does not exist")
AMBIGUOUS_NAME = re.compile(r"""ambiguous column name: (\S+)|["'](\S+)["'] .*is ambiguous"""
                            r'|Ambiguous reference to column name "(\S+)"')
MISSING_COLUMN = re.compile(
    r"no such column: (\S+)|column (\S+) .*does not exist|cannot join using column (\S+)|Unknown column '(\S+)'"
    r'|Referenced column "(\S+)" not found|"(\S+" does not have a column named "\S+)"|Column "(\S+)" does not exist on'
    r'|Column "(\S+)" referenced that exists in the SELECT clause')
TYPE_ERROR = re.compile(r"(operator|function) .*(does not exist|is not unique)|cannot be matched|must be type"
                        r"|invalid input|cannot cast|could not determine (data|poly)|No function matches"
                        r"|Could not choose a best|Cannot (compare|mix|deduce|combine)|Illegal (mix|parameter)"
                        r"|Operand should contain|collation mismatch")
OUTER_JOIN = re.compile(r"(LEFT|RIGHT)( OUTER)? JOIN")
FULL_OR_RIGHT_JOIN = re.compile(r"(RIGHT|FULL)( OUTER)? JOIN")
CHANGES_TABLE = re.compile(r"(ALTER|DROP|REPLACE|TEMPORARY) TABLE|DROP INDEX|INHERITS")
FOREIGN_SYNTAX = re.compile(r"syntax error|error in your SQL syntax|Parser Error|unrecognized token|no such function"
                            r"|(function|type|FUNCTION|Type|Function) .*does not exist|Unknown data type|mysql\.proc"
                            r"|number of bindings|trailing junk|No order list in window")


def knows_columns(setting: Setting, statement: Node) -> bool:
    """The schema does not tell them for a table that the script changes, or for a view that is bound at each use."""
    if statement.op == "view" and (setting.schema.vendor in (SQLITE, DUCKDB) or not setting.names_vendor()):
        return False
    return setting.shows_schema and not (statement.op == "script" and CHANGES_TABLE.search(sql_of(statement)))


def alters_under_another_name(setting: Setting) -> bool:
    """After `CREATE TABLE u` and `ALTER TABLE public.u`, the columns of u are unknown."""
    return any(len({step.split()[2] for step in table.history}) > 1 for table in setting.schema.tables)


def lacks_what_is_taken_to_exist(setting: Setting, statement: Node, message: str) -> bool:
    """That is any table that no schema defines, and any column of such a table."""
    if MISSING_TABLE.search(message):
        return statement.op != "script"
    if re.search(r'Referenced table "\w+" not found', message):
        return not setting.shows_schema  # DuckDB also takes `x.y` for a field of the column x
    match = MISSING_COLUMN.search(message)
    if match is None or setting.shows_schema and not alters_under_another_name(setting):
        return False
    reference = match[match.lastindex or 0].replace(" does not have a column named ", ".")
    qualifier = reference.replace('"', "").lower().rpartition(".")[0]
    tables = {table.name for table in setting.schema.tables}
    return any(each.op == "star" or each.op == "source" and each.kids[0].label in tables
               and qualifier in ("", each.label) for each in walk(statement))


def is_ambiguous_inside(setting: Setting, statement: Node, message: str) -> bool:
    """Without a schema, a name that nothing reads is taken to mean one column. Only the result is surely read."""
    match = AMBIGUOUS_NAME.search(message)
    if match is None or knows_columns(setting, statement):
        return False
    name = match[match.lastindex or 0]
    results = [value for _, value in outputs_of(statement)] if statement.op == "query" else []
    return all(value[:2] != ("column", name) for value in results)


def differs_in_case(statement: Node, message: str) -> bool:
    """Whether a qualifier that the engine did not find is also written in another case. `generic` folds that."""
    match = re.search(r"Unknown (?:column|table) '(\w+)[.']", message)
    return match is not None and len(set(re.findall(rf"\b{match[1]}\b", sql_of(statement), re.IGNORECASE))) > 1


def reads_alias_in_select_list(statement: Node, message: str) -> bool:
    """Snowflake and others let an item name an earlier one."""
    match = re.search(r"Unknown column '(\w+)' in 'SELECT'", message)
    return match is not None and re.search(rf" AS {match[1]}, .*\b{match[1]}\b", sql_of(statement)) is not None


def takes_schema_to_see(setting: Setting, merged: str, message: str) -> bool:
    """`merge` reads no schema, so it knows neither the types nor the columns of base tables."""
    # In a subquery, that is how DuckDB reports a column that the table lacks.
    if lacking := re.search(r'Referenced table "(\w+)" not found', message):
        return any(f"{table.name} AS {lacking[1]}" in merged for table in setting.schema.tables)
    match = AMBIGUOUS_NAME.search(message)
    columns = {column.name for table in setting.schema.tables for column in table.columns}
    return bool(TYPE_ERROR.search(message) or match and match[match.lastindex or 0] in columns)


def is_wrongly_rejected(sql: str, message: str) -> bool:
    """By a known bug, which docs/oracle.md describes."""
    if "misuse of aggregate" in message:
        return " OVER " in sql and re.search(r"\(SELECT (sum|min|max|count)\([\w.]+\)\sFROM", sql) is not None
    if "ON clause references tables to its right" in message:
        return FULL_OR_RIGHT_JOIN.search(sql) is not None and "UNION ALL" in sql
    return "in GROUP BY is ambiguous" in message and "GROUP BY" not in sql


def exemption(setting: Setting, statement: Node, outcome: Outcome) -> str | None:
    """Why the error of this statement does not count, whatever the other side is."""
    statement = unwrapped(statement)
    if outcome.status in (Status.OVERFLOW, Status.GAVE_UP):
        return OVERFLOW if outcome.status == Status.OVERFLOW else ENGINE_LIMIT
    if outcome.status != Status.INVALID:
        return None
    if re.search("could not determine which collation|dissimilar column types", outcome.message):
        return ENGINE_FREEDOM  # PostgreSQL raises these only when a row reaches the comparison
    if is_wrongly_rejected(sql_of(statement), outcome.message):
        return ENGINE_BUG
    if not setting.names_vendor() and FOREIGN_SYNTAX.search(outcome.message):
        return FOREIGN_SQL
    if not setting.names_vendor() and reads_alias_in_select_list(statement, outcome.message):
        return FOREIGN_SQL
    if setting.dialect == "generic" and differs_in_case(statement, outcome.message):
        return FOREIGN_SQL
    if (lacks_what_is_taken_to_exist(setting, statement, outcome.message)
            or is_ambiguous_inside(setting, statement, outcome.message)):
        return TAKEN_TO_EXIST
    is_repeated = "Duplicate column name" in outcome.message and holds(statement, "star")
    if is_repeated and not knows_columns(setting, statement):
        return TAKEN_TO_EXIST
    if TYPE_ERROR.search(outcome.message) and Survey(statement).unread:
        return UNREAD_TYPE_ERROR
    return None


def stores_enum_of_derived_table(statement: Node) -> bool:
    """Whether a subquery that cannot be merged selects an ENUM from a derived table or a CTE."""
    ctes = {each.label for each in walk(statement) if each.op == "cte"}

    def does(query: Node) -> bool:
        select = first_select(query)
        contents = [source.kids[0] for source in sources_in(select.clause("from"))]
        return (bool(query.clause("limit") or stores_rows(select))
                and any(value.type == ENUM for _, value in outputs_of(query))
                and any(each.op == "query" or each.label in ctes for each in contents))
    return any(does(each) for each in walk(statement)[1:] if each.op == "query")


def stores_union_for_join(statement: Node) -> bool:
    """SQLite then converts all its values to the affinity of one branch."""
    return any(each.op == "join" and FULL_OR_RIGHT_JOIN.search(each.label) and holds(each, "set_operation")
               for each in walk(statement))


def meets_known_bug(vendor: Vendor, statement: Node) -> bool:
    """docs/oracle.md describes each."""
    sql, types = sql_of(statement), {part.type for part in walk(statement)}
    if vendor is MARIADB:
        if OUTER_JOIN.search(sql) and (ROW in types or stores_enum_of_derived_table(statement)):
            return True
        return ENUM in types and holds(statement, "over")
    if vendor is SQLITE:
        return FULL_OR_RIGHT_JOIN.search(sql) is not None and "UNION ALL" in sql
    if vendor is POSTGRES:
        return "DISTINCT ON" in sql and bool(re.search(r"GROUPING SETS|ROLLUP|CUBE", sql))
    return "PREPARE" in sql and "TEMPORARY" in sql


def exemption_of_results(setting: Setting, claim: Claim, statements: Sequence[Node], what: str) -> str | None:
    """Why it does not count that two statements which both ran gave other results."""
    is_layout = claim.verdict == "cosmetic" or claim.rules == ["rendering"]
    if what == "the names differ" and is_layout and setting.schema.vendor in (MARIADB, SQLITE):
        results = [outputs_of(each.kids[0]) for each in statements if each.op in ("view", "table_as")]
        if results and all(any(not name for name, _ in outputs) for outputs in results):
            return NAME_FROM_LAYOUT
    if "types differ" in what and setting.schema.vendor is DUCKDB and not setting.names_vendor() and any(
            part.op == "literal" and part.type == INT for each in statements for part in walk(each)) and any(
            "smallint" in table.definition() for table in setting.schema.tables):
        return WHOLE_NUMBER
    if "rows differ" in what and setting.schema.has_quirks and any(map(stores_union_for_join, statements)):
        return UNION_AFFINITY
    vendor = setting.schema.vendor
    if re.search("(rows|types) differ", what) and any(meets_known_bug(vendor, each) for each in statements):
        return ENGINE_BUG
    return None
