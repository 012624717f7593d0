"""One store of compiled SQL for every sample office. Each new engine would otherwise compile it all again."""

from sqlalchemy import Dialect, Engine, event

_MOST = 5000


class _AcrossEngines(dict):
    """SQLAlchemy's key holds the engine's own dialect, where the kind of database is enough."""

    @staticmethod
    def _shared(key):
        return tuple(type(part) if isinstance(part, Dialect) else part for part in key)

    def get(self, key, default=None):
        return super().get(self._shared(key), default)

    def __setitem__(self, key, compiled):
        if len(self) >= _MOST:
            self.clear()
        super().__setitem__(self._shared(key), compiled)


_COMPILED = _AcrossEngines()


def share_compiled_queries():
    event.listen(Engine, "engine_connect", lambda connection: connection.execution_options(compiled_cache=_COMPILED))
