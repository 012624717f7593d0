"""Alembic migrations. A database is only ever made or changed by these."""

import threading
from pathlib import Path

from sqlalchemy import Connection, inspect

VERSION_TABLE = "clerkapp_version"
# Oldest first. Listed here so that opening an up-to-date database need not load Alembic, which is slow.
REVISIONS = ("0001", "0002", "0003", "0004", "0005", "0006", "0007", "0008", "0009", "0010")

# Alembic keeps its state in globals, and two backups of a server may be under way at once.
_one_at_a_time = threading.Lock()


def revision_of(connection: Connection) -> str | None:
    if not inspect(connection).has_table(VERSION_TABLE):
        return None
    return connection.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar()


def upgrade(connection: Connection, revision: str = "head") -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    with _one_at_a_time:
        command.upgrade(config, revision)
