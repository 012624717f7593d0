"""What the tables are built from. Money is whole cents. Decimals are text, as SQLite makes NUMERIC a float."""

from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from typing import Any

from sqlalchemy import (
    Column,
    DateTime,
    Dialect,
    ForeignKey,
    Integer,
    MetaData,
    Text,
    TypeDecorator,
)

# Alembic's batch mode drops a constraint that has no name.
metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
    }
)


@lru_cache(maxsize=65_536)
def _as_decimal(text: str | None) -> Decimal | None:
    """Most figures recur, and sharing them saves time and memory."""
    return None if text is None else Decimal(text)


class Exact(TypeDecorator[Decimal]):
    impl = Text
    cache_ok = True

    def process_bind_param(self, value: Decimal | None, dialect: Dialect) -> str | None:
        return None if value is None else str(value)

    def result_processor(self, dialect: Dialect, coltype: object) -> Callable[[str | None], Decimal | None]:
        return _as_decimal


def id_column() -> Column[int]:
    return Column("id", Integer, primary_key=True, autoincrement=False)


def required(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name in names]


def optional(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind) for name in names]


def key_to(name: str, target: str, *, nullable: bool = False, primary_key: bool = False) -> Column[Any]:
    return Column(name, ForeignKey(target), nullable=nullable, primary_key=primary_key, autoincrement=False)


def signed() -> list[Column[Any]]:
    return [*required(Text, "entered_by"), *required(DateTime, "entered_at")]
