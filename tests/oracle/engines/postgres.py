"""PostgreSQL, through libpq."""

import ctypes
from ctypes import c_char_p, c_int, c_uint, c_void_p
from pathlib import Path

from engines.engine import Engine, Outcome, Runner, Status
from engines.postgres_server import PORT, USER

CONNECTION_OK, COMMAND_OK, TUPLES_OK = 0, 1, 2
SQLSTATE, MESSAGE = ord("C"), ord("M")
STATUS_BY_CLASS = {"42": Status.INVALID, "23": Status.REJECTED,
                   "0A": Status.FAILED, "21": Status.FAILED, "22": Status.FAILED}

SIGNATURES: dict[str, list[type]] = {  # the result, then the parameters
    "PQconnectdb": [c_void_p, c_char_p],
    "PQstatus": [c_int, c_void_p],
    "PQerrorMessage": [c_char_p, c_void_p],
    "PQexec": [c_void_p, c_void_p, c_char_p],
    "PQprepare": [c_void_p, c_void_p, c_char_p, c_char_p, c_int, c_void_p],
    "PQexecPrepared": [c_void_p, c_void_p, c_char_p, c_int, c_void_p, c_void_p, c_void_p, c_int],
    "PQresultStatus": [c_int, c_void_p],
    "PQresultErrorField": [c_char_p, c_void_p, c_int],
    "PQntuples": [c_int, c_void_p],
    "PQnfields": [c_int, c_void_p],
    "PQfname": [c_char_p, c_void_p, c_int],
    "PQftype": [c_uint, c_void_p, c_int],
    "PQgetvalue": [c_char_p, c_void_p, c_int, c_int],
    "PQgetisnull": [c_int, c_void_p, c_int, c_int],
    "PQclear": [c_int, c_void_p],
}


def load_libpq() -> ctypes.CDLL:
    library = ctypes.CDLL("libpq.so.5")
    for name, (result, *parameters) in SIGNATURES.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, parameters
    return library


class Postgres(Engine):
    name = "PostgreSQL"

    def __init__(self, socket_folder: Path) -> None:
        self.pq = load_libpq()
        address = f"host='{socket_folder}' port={PORT} user={USER} dbname=postgres"
        self.connection = self.pq.PQconnectdb(address.encode())
        if self.pq.PQstatus(self.connection) != CONNECTION_OK:
            raise RuntimeError(self.pq.PQerrorMessage(self.connection).decode())
        self.statements_prepared = 0

    def clear(self) -> None:
        self.require("DEALLOCATE ALL; DROP SCHEMA public CASCADE; CREATE SCHEMA public")

    def execute(self, sql: str) -> Outcome:
        return self.take(self.pq.PQexec(self.connection, sql.encode()))

    def prepare(self, sql: str) -> Runner:
        self.statements_prepared += 1
        name = f"s{self.statements_prepared}".encode()
        prepared = self.take(self.pq.PQprepare(self.connection, name, sql.encode(), 0, None))
        if prepared.status != Status.DONE:
            return lambda: prepared._replace(status=Status.INVALID)
        return lambda: self.take(self.pq.PQexecPrepared(self.connection, name, 0, None, None, None, 0))

    def load(self, deletions: list[str], insertions: list[str]) -> None:
        self.require(" ".join(deletions + insertions))

    def take(self, result: int) -> Outcome:
        try:
            is_done = self.pq.PQresultStatus(result) in (COMMAND_OK, TUPLES_OK)
            return self.rows_of(result) if is_done else self.error_of(result)
        finally:
            self.pq.PQclear(result)

    def rows_of(self, result: int) -> Outcome:
        value_at, is_null = self.pq.PQgetvalue, self.pq.PQgetisnull
        fields = range(self.pq.PQnfields(result))
        rows = [tuple([value_at(result, row, field).decode() or (None if is_null(result, row, field) else "")
                       for field in fields]) for row in range(self.pq.PQntuples(result))]
        return Outcome(Status.DONE, [self.pq.PQfname(result, field).decode() for field in fields],
                       [self.pq.PQftype(result, field) for field in fields], rows)

    def error_of(self, result: int) -> Outcome:
        state = (self.pq.PQresultErrorField(result, SQLSTATE) or b"").decode()
        if state[:2] not in STATUS_BY_CLASS:
            raise RuntimeError(f"PostgreSQL is in trouble: {self.pq.PQerrorMessage(self.connection).decode()}")
        return Outcome(STATUS_BY_CLASS[state[:2]], message=self.pq.PQresultErrorField(result, MESSAGE).decode())
