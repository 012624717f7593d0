"""Trying something on the real database, through the real use cases, and then taking it all back."""

from contextlib import contextmanager

from clerkapp.store.database import Database


class Trial(Database):
    """Each use case's transaction is a savepoint inside one that is never committed."""

    def __init__(self, real, connection):
        self.name, self.place, self._real = real.name, real.place, real
        self._connection, self._is_kept = connection, []

    def _begin(self, connection, *, to_write, patience):
        connection.exec_driver_sql("SAVEPOINT trial")

    def explain(self, error):
        return self._real.explain(error)

    def home(self, connection):
        return self._real.home(connection)

    def sole_sender(self):
        return self._real.sole_sender()

    def commit(self, connection):
        self._is_kept[-1] = True

    @contextmanager
    def connection(self, *, to_write=False, patience=0, asker=None):
        self._begin(self._connection, to_write=to_write, patience=patience)
        self._is_kept.append(False)
        try:
            yield self._connection
        finally:
            if not self._is_kept.pop():
                self._connection.exec_driver_sql("ROLLBACK TO SAVEPOINT trial")
            self._connection.exec_driver_sql("RELEASE SAVEPOINT trial")


@contextmanager
def on_trial(database):
    with database.connection(to_write=True) as connection:
        yield Trial(database, connection)
