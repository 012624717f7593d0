"""Taking turns to write on a server: who holds the books, and freeing them from a desk that has stopped.

The server ends a transaction that has been silent for two minutes, so a desk that is at work in one keeps it alive.
That does not reach a desk that stopped in the middle of sending or reading rows. Whoever waits ends that one.
"""

import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any, NamedTuple
from urllib.parse import quote, unquote

from sqlalchemy import Connection, text
from sqlalchemy.exc import DBAPIError

from clerkapp.rules.refusal import Busy
from clerkapp.rules.wording import counted
from clerkapp.store.database import Asker

SILENCE_SECONDS = 120.0
_KEY = int.from_bytes(b"clerkapp")
_LOCK_NOT_AVAILABLE = "55P03"
_LOOK_EVERY_SECONDS = 1.0
# A connection's name is all that desks with different database users can see of each other. It holds 63 letters.
_MARK, _NAME_LENGTH, _PC_LENGTH = "clerkapp", 26, 15
_SIGN = text(
    "SELECT set_config('lock_timeout', :patience, true), set_config('application_name', "
    f"'{_MARK}|' || extract(epoch FROM clock_timestamp())::bigint || '|' || :who, true)"
)
_HOLDER = text(
    "SELECT pid, application_name AS name, extract(epoch FROM clock_timestamp())::bigint AS now, query_start, "
    "state = 'active' AND wait_event_type = 'Client' AND query_start < clock_timestamp() - :silence AS is_stuck "
    "FROM pg_locks JOIN pg_stat_activity USING (pid) WHERE locktype = 'advisory' AND granted "
    f"AND datname = current_database() AND classid = {_KEY >> 32} AND objid = {_KEY & 0xFFFFFFFF}"
)


def session_settings() -> dict[str, object]:
    """The keepalives are the server's own, for a PC that loses power or its cable."""
    return {
        "idle_in_transaction_session_timeout": int(SILENCE_SECONDS * 1000),
        "tcp_keepalives_idle": 60,
        "tcp_keepalives_interval": 6,
        "tcp_keepalives_count": 10,
    }


@contextmanager
def kept_alive(connection: Connection) -> Iterator[None]:
    """Pricing a large run sends the server nothing for minutes. A desk that is frozen stops this thread too."""
    from psycopg import Error
    from psycopg.pq import TransactionStatus

    driver: Any = connection.connection.driver_connection
    has_ended = threading.Event()

    def beat() -> None:
        with suppress(Error):  # the work's next statement meets it too
            while not has_ended.wait(SILENCE_SECONDS / 12):
                if driver.info.transaction_status == TransactionStatus.INTRANS:
                    driver.execute("SELECT 1", prepare=False)

    (thread := threading.Thread(target=beat, name="keep alive", daemon=True)).start()
    try:
        yield
    finally:
        has_ended.set()
        thread.join()


def _in_ascii(words: str, length: int) -> str:
    while len(quoted := quote(words, safe=" '")) > length:
        words = words[:-1]
    return quoted


def _who_holds(holder: Any, asker: Asker | None) -> str:
    mark, *signed = (holder.name if holder else "").split("|")
    if mark != _MARK or len(signed) != 3 or not signed[0].isdigit():
        return "Another desk holds the books"
    seconds, name, pc = max(0, holder.now - int(signed[0])), unquote(signed[1]) or "A desk", unquote(signed[2])
    age = counted(seconds // 60, "minute") if seconds >= 120 else counted(seconds, "second")
    since = f"since {asker.clock() - timedelta(seconds=seconds):%H:%M}, " if asker else ""
    return f"{name} at {pc} has held the books {since}for {age}"


class _Suspect(NamedTuple):
    pid: int
    statement_began: object
    first_seen: float


class WriteLock:
    def __init__(self) -> None:
        self._suspect: _Suspect | None = None

    def take(self, connection: Connection, patience: float, asker: Asker | None) -> None:
        deadline = time.monotonic() + patience
        while not self._try(connection, min(_LOOK_EVERY_SECONDS, deadline - time.monotonic())):
            holder = connection.execute(_HOLDER, {"silence": timedelta(seconds=SILENCE_SECONDS)}).first()
            self._end_if_stuck(connection, holder)
            connection.rollback()
            who = _who_holds(holder, asker)
            if time.monotonic() >= deadline:
                advice = "Try again in a moment. If that desk has frozen, they are freed within three minutes."
                raise Busy(f"{who}. Nothing was changed. {advice}", holder=who)
            if asker:
                asker.waits(f"Waiting: {who}")
        who = f"{_in_ascii(asker.name if asker else '', _NAME_LENGTH)}|{_in_ascii(socket.gethostname(), _PC_LENGTH)}"
        connection.execute(_SIGN, {"patience": str(max(1, int(patience * 1000))), "who": who})

    def _try(self, connection: Connection, seconds: float) -> bool:
        # Each statement must see what the writer before this one committed while this one waited.
        connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
        connection.exec_driver_sql(f"SET LOCAL lock_timeout = {max(1, int(seconds * 1000))}")
        try:
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_KEY})")
        except DBAPIError as error:
            if getattr(error.orig, "sqlstate", None) != _LOCK_NOT_AVAILABLE:
                raise
            connection.rollback()
            return False
        return True

    def _end_if_stuck(self, connection: Connection, holder: Any) -> None:
        """Only once every look for a while has found it so: a slow statement's desk, too, is waited on at times."""
        if not (holder and holder.is_stuck):
            self._suspect = None
        elif not self._suspect or self._suspect[:2] != (holder.pid, holder.query_start):
            self._suspect = _Suspect(holder.pid, holder.query_start, time.monotonic())
        elif time.monotonic() - self._suspect.first_seen >= SILENCE_SECONDS / 8:
            with suppress(DBAPIError):  # another database user's is not ours to end
                connection.execute(text("SELECT pg_terminate_backend(:pid)"), {"pid": holder.pid})
