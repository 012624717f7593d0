"""A database on a PostgreSQL server, for several desks."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from sqlalchemy import URL, Connection, create_engine, event, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError

from clerkapp.rules.refusal import Busy, Refusal
from clerkapp.store import postgresql_troubles
from clerkapp.store.database import Asker, Database
from clerkapp.store.postgresql_lock import WriteLock, kept_alive, session_settings

_MAIL_KEY = int.from_bytes(b"clerkmai")
_CONNECT_SECONDS = 10


def is_address(place: str) -> bool:
    return place.lower().startswith(("postgresql:", "postgres:", "postgresql+psycopg:"))


def address_of(host: str, port: int, name: str, user: str) -> str:
    return URL.create("postgresql", user, None, host, port, name).render_as_string()


def _parsed(address: str) -> URL:
    try:
        return make_url(address).set(drivername="postgresql")
    except (ArgumentError, ValueError):
        raise Refusal("That is not an address of the form postgresql://user@server/database.") from None


def without_password(address: str) -> str:
    return _parsed(address)._replace(password=None).difference_update_query(["password"]).render_as_string()


class Postgresql(Database):
    def __init__(self, address: str, password: str | None = None) -> None:
        """A password in the address comes first."""
        try:
            from psycopg.types.numeric import IntLoader
        except ImportError:
            raise Refusal(
                'PostgreSQL needs its driver. Install clerkapp with it: pip install ".[postgresql]".'
            ) from None
        url = _parsed(address)
        self.place, self.name = without_password(address), f"{url.database} on {url.host or 'this PC'}"
        self._server, self._lock = url._replace(password=None), WriteLock()
        self.password = url.password or password
        self._in_doubt: int | None = None
        settings = {
            "connect_timeout": _CONNECT_SECONDS,
            "keepalives_idle": 10,
            "keepalives_interval": 5,
            "tcp_user_timeout": 30_000,
        }
        self._engine = create_engine(
            url.set(drivername="postgresql+psycopg", password=self.password),
            pool_pre_ping=True,
            connect_args=settings | {"client_encoding": "utf8", "application_name": "clerkapp"},
        )

        @event.listens_for(self._engine, "connect")
        def prepare(connection: Any, _: object) -> None:
            connection.adapters.register_loader("numeric", IntLoader)  # only sums of cents are of this type
            own = {"jit": "off", "work_mem": "32MB"} | session_settings()
            connection.execute("; ".join(f"SET {name} = '{value}'" for name, value in own.items()))
            connection.commit()

    def _begin(self, connection: Connection, *, to_write: bool, patience: float, asker: Asker | None) -> None:
        if not to_write:
            connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            return
        self._lock.take(connection, patience, asker)
        self._settle_doubt(connection)

    def home(self, connection: Connection) -> str:
        own = "SELECT system_identifier, oid FROM pg_control_system(), pg_database WHERE datname = current_database()"
        return "{} {}".format(*connection.exec_driver_sql(own).one())

    @contextmanager
    def sole_sender(self) -> Iterator[bool]:
        with self.connection() as connection:
            is_ours = bool(connection.scalar(text("SELECT pg_try_advisory_lock(:key)"), {"key": _MAIL_KEY}))
            connection.commit()
            try:
                yield is_ours
            finally:
                connection.invalidate()  # the lock ends with the session

    def _kept_alive(self, connection: Connection) -> AbstractContextManager[None]:
        return kept_alive(connection)

    def _was_committed(self, connection: Connection, transaction: int) -> bool:
        """The caller holds the write lock, so that transaction has ended one way or the other."""
        return bool(connection.scalar(text("SELECT txid_status(:key)"), {"key": transaction}) == "committed")

    def _settle_doubt(self, connection: Connection) -> None:
        if self._in_doubt is not None:
            was_saved, self._in_doubt = self._was_committed(connection, self._in_doubt), None
            if was_saved:
                raise _WasSaved(
                    "What you were saving when the connection dropped was saved. Look before you repeat it."
                )

    def commit(self, connection: Connection) -> None:
        """If the connection drops just here, ask the server what became of the commit."""
        transaction = connection.scalar(text("SELECT txid_current_if_assigned()"))
        try:
            connection.commit()
        except DBAPIError as error:
            if not error.connection_invalidated or transaction is None:
                raise
            self._in_doubt = transaction
            try:
                with self.connection(to_write=True, patience=5):
                    pass
            except _WasSaved:
                return
            except Busy:
                raise Busy(
                    f"The connection to {self.name} dropped while saving. Try again: it will not be saved twice."
                ) from error
            raise

    def explain(self, error: BaseException) -> Refusal | None:
        return postgresql_troubles.explain(error, self.name, self._server)


class _WasSaved(Busy):
    pass
