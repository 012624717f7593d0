"""A cooperative's database and its transactions. Writers take turns, and readers see one moment without waiting."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import Connection, Engine

from clerkapp.rules.refusal import Refusal

PATIENCE_SECONDS = 60.0
BUSY = "is busy with other work, such as a bill run. Try again in a moment"


class Asker(NamedTuple):
    """Whoever wants to write."""

    name: str
    clock: Callable[[], datetime]
    waits: Callable[[str], None]  # told who is in the way. It may raise, to give up


class Database(ABC):
    name: str  # for messages
    place: Path | str  # to open it again by. It never has a password
    password: str | None = None
    _engine: Engine

    @abstractmethod
    def _begin(self, connection: Connection, *, to_write: bool, patience: float, asker: Asker | None) -> None:
        """To write, take the one write lock first, so that nothing read can change before the commit."""

    @abstractmethod
    def explain(self, error: BaseException) -> Refusal | None:
        """The driver's error in plain words, unless it is a fault in the program."""

    @abstractmethod
    def home(self, connection: Connection) -> str:
        """The same from every desk, and different for any copy."""

    @abstractmethod
    def sole_sender(self) -> AbstractContextManager[bool]:
        """Whether no other desk is sending mail. The turn ends with its program, however that ends."""

    def _kept_alive(self, connection: Connection) -> AbstractContextManager[None]:
        return nullcontext()

    def suspect(self) -> None:  # noqa: B027 (a server looks after its own pages)
        """A check or a copy has found damage, so it must be read through before it is written to again."""

    def commit(self, connection: Connection) -> None:
        connection.commit()

    @contextmanager
    def connection(
        self, *, to_write: bool = False, patience: float = PATIENCE_SECONDS, asker: Asker | None = None
    ) -> Iterator[Connection]:
        """It rolls back whatever its user has not committed."""
        try:
            with self._engine.connect() as connection:
                self._begin(connection, to_write=to_write, patience=patience, asker=asker)
                with self._kept_alive(connection):
                    yield connection
        except Exception as error:
            if refusal := self.explain(getattr(error, "orig", None) or error):
                raise refusal from error
            raise

    def close(self) -> None:
        self._engine.dispose()
