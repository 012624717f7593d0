"""A real PostgreSQL server of the tests' own, on the loopback address."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path
from urllib.parse import quote

import psycopg
import pytest

from clerkapp.store.postgresql import Postgresql
from clerkapp.store.safekeeping import copying
from clerkapp.store.sqlite_file import SqliteFile

PASSWORD = "a test's own"
on_both_databases = pytest.mark.parametrize("office", ["sqlite", "postgresql"], indirect=True)
on_sqlite = pytest.mark.parametrize("office", ["sqlite"], indirect=True)  # for those that reach into the file
on_postgresql = pytest.mark.parametrize("office", ["postgresql"], indirect=True)


def spare_port():
    with socket.create_server(("127.0.0.1", 0)) as spare:
        return spare.getsockname()[1]


class Server:
    def __init__(self, port):
        self.port, self._numbers, self._templates = port, count(), {}

    def run(self, sql, database="postgres"):
        with psycopg.connect(
            host="127.0.0.1", port=self.port, user="clerkapp", password=PASSWORD, dbname=database, autocommit=True
        ) as connection:
            connection.execute(sql)

    def address(self, name, password=PASSWORD):
        return f"postgresql://clerkapp{f':{quote(password)}' if password else ''}@127.0.0.1:{self.port}/{name}"

    def new_database(self, copy_of=None):
        """Empty, or like the blank database that is given."""
        if copy_of and copy_of not in self._templates:
            address = self.new_database()
            with (
                closing(SqliteFile(copy_of)) as blank,
                blank.connection() as source,
                closing(Postgresql(address)) as target,
            ):
                copying.copy_over(source, target, lambda *_: None, may_replace=False)
            self._templates[copy_of] = address.rpartition("/")[2]
        name = f"coop{next(self._numbers)}"
        self.run(f"CREATE DATABASE {name}" + (f" TEMPLATE {self._templates[copy_of]}" if copy_of else ""))
        return self.address(name)


@contextmanager
def running_server(*, is_durable=False):
    debians = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) if os.name == "posix" else []
    found = [*debians, *filter(None, [shutil.which("initdb")])]
    if not found:
        (pytest.fail if os.environ.get("CLERKAPP_NEEDS_SERVERS") else pytest.skip)(
            "PostgreSQL's initdb is not installed"
        )
    tools, folder = Path(found[-1]).parent, Path(tempfile.mkdtemp())
    user = {"user": "postgres"} if hasattr(os, "geteuid") and os.geteuid() == 0 else {}  # it will not run as root
    (folder / "password").write_text(PASSWORD)
    if user:
        shutil.chown(folder, "postgres")
    port = spare_port()

    def run(tool, *words):
        subprocess.run(
            [tools / tool, "-D", folder / "data", *words], check=True, cwd=folder, stdout=subprocess.DEVNULL, **user
        )

    run(
        "initdb",
        "-U",
        "clerkapp",
        "--pwfile",
        folder / "password",
        "-A",
        "scram-sha-256",
        "-E",
        "UTF8",
        "--no-locale",
        "--no-sync",
    )
    with (folder / "data" / "postgresql.conf").open("a") as settings:
        settings.write(
            f"port = {port}\nlisten_addresses = '127.0.0.1'\nunix_socket_directories = ''\nfsync = {int(is_durable)}\n"
        )
    rules = folder / "data" / "pg_hba.conf"
    rules.write_text("host all clerkapp 127.0.0.1/32 scram-sha-256\nhost all second 127.0.0.1/32 scram-sha-256\n")
    run("pg_ctl", "start", "-w", "-l", folder / "log")
    try:
        yield Server(port)
    finally:
        run("pg_ctl", "stop", "-m", "immediate")
        shutil.rmtree(folder)
