"""A server's errors in plain words, each with its own cause."""

import re

from sqlalchemy import URL

from clerkapp.rules.refusal import Busy, Refusal
from clerkapp.store.database import BUSY

# By the start of the SQLSTATE.
_AT_WORK = {
    "55P03": BUSY,
    "25006": "is read-only",
    "42501": "does not allow this user to do that. The user should own the database",
    "53100": "is on a disk that is full. Free some space on the server and try again",
    "XX00": "is damaged. Restore it from a backup",
    "22": "cannot hold something that was typed",
}
# A failure to connect has no SQLSTATE, so these go by its words, or by Windows's number in any language. Where several
# addresses of the server were tried, the one that got furthest counts. Those that may pass by themselves are Busy.
_CONNECTING: list[tuple[str, type[Refusal], str]] = [
    (
        r'database ".*" does not exist',
        Refusal,
        "There is no database {database} on {host}. Check its name, or have it created there first.",
    ),
    (
        r"permission denied for database|not permitted to log in",
        Refusal,
        "The user {user} is not allowed to connect to {database} on {host}. It should own that database.",
    ),
    (
        r'password authentication failed|role ".*" does not exist',
        Refusal,
        "The server {host} did not accept that user and password.",
    ),
    (
        r"no password supplied",
        Refusal,
        "The server {host} wants a password for {user}, and none is saved here. Give it under Connect to a server; or "
        "for a scheduled task, put it in the file pgpass.conf.",
    ),
    (
        r"pg_hba\.conf",
        Refusal,
        "The server {host} does not let this PC{address} in. Its file pg_hba.conf needs a line for this PC, the user "
        "{user} and the database {database}. The password has not been tried.",
    ),
    (
        r"authentication failed",
        Refusal,
        "The server {host} signs {user} in by some way other than a password. In its file pg_hba.conf, make the method "
        "scram-sha-256.",
    ),
    (r"too many (clients|connections)|connection slots", Busy, "The server {host} has all the connections it allows."),
    (r"the database system is", Busy, "The server {host} is starting or stopping. Try again in a minute."),
    (
        r"connection refused|\b10061\b",
        Busy,
        "{host} was reached, but PostgreSQL is not listening there on port {port}. Start it, or check the port and "
        "listen_addresses in its file postgresql.conf.",
    ),
    (
        r"no route to host|unreachable|\b100(51|65)\b",
        Busy,
        "There is no route from this PC to {host}. Check the cables, the address, and that the server is switched on.",
    ),
    (
        r"timeout expired|timed out|\b10060\b",
        Busy,
        "{host} does not answer on port {port}. It is switched off, or its firewall is blocking that port.",
    ),
    (
        r"resolve host|translate host name|\b1100[124]\b",
        Busy,
        "This PC knows no server named {host}. Check the spelling and the network, or use the server's IP address.",
    ),
]


def of_connecting(said: str, server: URL) -> Refusal | None:
    own = re.search(r'for host "([^"]+)"', said)
    names = {"host": server.host or "this PC", "port": server.port or 5432, "database": server.database}
    names |= {"user": server.username, "address": f" ({own[1]})" if own else ""}
    for words, kind, message in _CONNECTING:
        if re.search(words, said, re.IGNORECASE):
            return kind(f"{message.format_map(names)} Nothing was changed.")
    return None


def explain(error: BaseException, name: str, server: URL) -> Refusal | None:
    import psycopg

    if not isinstance(error, psycopg.Error):
        return None
    state = error.sqlstate or ""
    if trouble := next((words for start, words in _AT_WORK.items() if state.startswith(start)), None):
        return (Busy if trouble == BUSY else Refusal)(f"{name} {trouble}. Nothing was changed.")
    if not isinstance(error, psycopg.OperationalError | psycopg.InterfaceError) and state != "25P03":
        return None
    said = str(error)
    if state or not said.startswith(
        ("connection failed", "connection is bad", "connection timeout", "failed to resolve")
    ):
        return Busy(
            f"The connection to {name} was lost, or this PC stood still for two minutes in the middle of its work. "
            "Nothing was changed. Try again."
        )
    return of_connecting(said, server) or Busy(
        f"{name} cannot be reached. Nothing was changed. The cause was given as: {said.splitlines()[0].rstrip('.')}."
    )
