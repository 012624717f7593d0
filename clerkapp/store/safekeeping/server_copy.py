"""A server's rows into a SQLite file. Given an earlier copy, only the stretches of rows that differ are fetched.

The server fingerprints each stretch from all its values. So nothing rests on rows being only added, or on the server
being the one that the earlier copy came from.
"""

import json
import sqlite3
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import Connection

from clerkapp.store import migrations

# By table and stretch: its count of rows, and the sum of their hashes.
Fingerprints = dict[str, dict[str, list[int]]]
_KEYS_A_STRETCH = 10_000
_COPIES_NOTED = 3
_AS_SQLITE_HOLDS = {
    "date": "to_char({}, 'YYYY-MM-DD')",
    "timestamp without time zone": "to_char({}, 'YYYY-MM-DD HH24:MI:SS.US')",
    "boolean": "{}::int",
}
_COLUMNS = """
    SELECT relname::text, attname::text, format_type(atttypid, NULL), coalesce(attnum = indkey[0], false)
    FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
    LEFT JOIN pg_index ON indrelid = attrelid AND indisprimary
    WHERE relnamespace = current_schema()::regnamespace AND relkind = 'r' AND attnum > 0 AND NOT attisdropped
    ORDER BY relname, attnum"""


class Earlier(NamedTuple):
    path: Path
    fingerprints: Fingerprints


class _Table(NamedTuple):
    name: str
    columns: dict[str, str]  # each with its type
    key: str | None  # with no whole number to go by, it is one stretch

    def rows_in(self, stretch: str) -> str:
        first = int(stretch) * _KEYS_A_STRETCH
        which = f' WHERE "{self.key}" BETWEEN {first} AND {first + _KEYS_A_STRETCH - 1}' if self.key else ""
        return f'FROM "{self.name}"{which}'


def _tables(source: Connection) -> list[_Table]:
    found: dict[str, _Table] = {}
    for table, column, kind, leads_the_key in source.exec_driver_sql(_COLUMNS):
        one = found.setdefault(table, _Table(table, {}, None))
        one.columns[column] = kind
        if leads_the_key and kind == "integer":
            found[table] = one._replace(key=column)
    return [one for one in found.values() if one.name != migrations.VERSION_TABLE]


def fingerprints_of(source: Connection) -> Fingerprints:
    # A row's hash is linear in its values, so it is hashed again. Otherwise two rows could swap a value unseen.
    is_recent = (source.dialect.server_version_info or ()) >= (14,)
    hashed = "hashint8extended(hash_record_extended(whole, 0), 0)" if is_recent else "hashtextextended(whole::text, 0)"
    found = {}
    for one in _tables(source):
        stretch = f'"{one.key}" / {_KEYS_A_STRETCH}' if one.key else "0 + 0"
        rows = source.exec_driver_sql(f'SELECT {stretch}, count(*), sum({hashed}) FROM "{one.name}" whole GROUP BY 1')
        found[one.name] = {str(key): [count, int(total)] for key, count, total in rows}
    return found


def _fetched(source: Connection, wanted: list[tuple[_Table, str]]) -> Iterator[tuple[_Table, list[Any]]]:
    """The server gathers each stretch while the one before is being written."""
    driver: Any = source.connection.driver_connection

    def ask(one: _Table, stretch: str) -> Any:
        values = ", ".join(_AS_SQLITE_HOLDS.get(kind, "{}").format(f'"{name}"') for name, kind in one.columns.items())
        return driver.execute(f"SELECT {values} {one.rows_in(stretch)}", binary=True, prepare=False)

    with ThreadPoolExecutor(1, "fetch") as thread:
        coming = thread.submit(ask, *wanted[0]) if wanted else None
        for place, (one, _) in enumerate(wanted, 1):
            assert coming
            cursor = coming.result()
            coming = thread.submit(ask, *wanted[place]) if place < len(wanted) else None
            yield one, cursor.fetchall()


def bring_up_to_date(
    source: Connection, copy: sqlite3.Connection, had: Fingerprints, now: Fingerprints, step: Callable[[int, int], None]
) -> None:
    """The copy is a scratch file of the same format, which holds what `had` describes."""
    tables = _tables(source)
    stale = [
        (one, key) for one in tables for key, was in had.get(one.name, {}).items() if now[one.name].get(key) != was
    ]
    wanted = [
        (one, key)
        for one in tables
        for key in sorted(now[one.name], key=int)
        if now[one.name][key] != had.get(one.name, {}).get(key)
    ]
    copy.executescript("PRAGMA foreign_keys=OFF; PRAGMA journal_mode=OFF; BEGIN")
    # Indexes are quicker to make afterwards, if they would have to be made from nothing.
    kinds = "'trigger'" if had else "'trigger', 'index'"
    lifted = copy.execute(f"SELECT type, name, sql FROM sqlite_master WHERE type IN ({kinds}) AND sql > ''").fetchall()
    for kind, name, _ in lifted:
        copy.execute(f'DROP {kind} "{name}"')
    for one, key in stale:
        copy.execute(f"DELETE {one.rows_in(key)}")
    done, total = 0, sum(now[one.name][key][0] for one, key in wanted)
    for one, rows in _fetched(source, wanted):
        names, places = ", ".join(f'"{name}"' for name in one.columns), ", ".join("?" * len(one.columns))
        copy.executemany(f'INSERT INTO "{one.name}" ({names}) VALUES ({places})', rows)
        step(done := done + len(rows), total)
    for _, _, sql in lifted:
        copy.execute(sql)
    copy.execute("COMMIT")


def _stamp(path: Path, revision: str) -> list[object]:
    found = path.stat()
    return [str(path.absolute()), found.st_size, found.st_mtime_ns, revision]


def _still_as_made(notes: Path, revision: str) -> list[Any]:
    kept = []
    with suppress(OSError, ValueError, TypeError, LookupError):
        for stamp, fingerprints in json.loads(notes.read_bytes()):
            with suppress(OSError):
                if stamp == _stamp(Path(stamp[0]), revision):
                    kept.append((stamp, fingerprints))
    return kept


def latest_copy(notes: Path, revision: str) -> Earlier | None:
    """Of those in the notes that nobody has opened for work, moved or thinned out since."""
    return next((Earlier(Path(stamp[0]), known) for stamp, known in _still_as_made(notes, revision)), None)


def note_copy(notes: Path, path: Path, revision: str, fingerprints: Fingerprints) -> None:
    with suppress(OSError):  # the next backup would only be slower
        noted = [(_stamp(path, revision), fingerprints), *_still_as_made(notes, revision)]
        notes.parent.mkdir(parents=True, exist_ok=True)
        notes.write_text(json.dumps(noted[:_COPIES_NOTED]), encoding="ascii")
