"""Alembic migrations. A database is only ever made or changed by these."""

from pathlib import Path

from sqlalchemy import Connection

VERSION_TABLE = "clerkapp_version"
# Oldest first. Listed here so that opening an up-to-date database need not load Alembic, which is slow.
REVISIONS = ("0001",)


def upgrade(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    command.upgrade(config, "head")
