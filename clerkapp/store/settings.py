"""The office's settings and logos, and the record of who changed what."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple, TypeVar

import msgspec
from sqlalchemy import delete, select

from clerkapp.rules.banking import KeyLock, Originator
from clerkapp.rules.policy import Letterhead, Policy
from clerkapp.store import schema
from clerkapp.store.books import Books

Settings = TypeVar("Settings", Letterhead, Policy, Originator, KeyLock)
_NAMES = {Letterhead: "letterhead", Policy: "policy", Originator: "originator", KeyLock: "bank key"}


class Change(NamedTuple):
    subject: str
    field: str
    old: str
    new: str
    reason: str = ""


def load(books: Books, kind: type[Settings]) -> Settings:
    stored = books.value(select(schema.setting.c.value).where(schema.setting.c.name == _NAMES[kind]))
    return kind() if stored is None else msgspec.json.decode(stored, type=kind)


def save(books: Books, settings: Settings) -> None:
    name = _NAMES[type(settings)]
    books.run(delete(schema.setting).where(schema.setting.c.name == name))
    books.insert(schema.setting, [(name, msgspec.json.encode(settings).decode())])


def add_logo(books: Books, image: bytes) -> int:
    return books.add(schema.logo, [(image,)])[0]


def logo(books: Books, logo_id: int) -> bytes:
    return bytes(books.value(select(schema.logo.c.image).where(schema.logo.c.id == logo_id)))


def record_changes(books: Books, changes: Iterable[Change]) -> None:
    books.add(schema.change, list(changes))


def changes_to(books: Books, subjects: Iterable[str]) -> list[tuple[Change, str, datetime]]:
    query = select(schema.change).where(schema.change.c.subject.in_(subjects)).order_by(schema.change.c.id.desc())
    return [(Change(*row[1:6]), row.entered_by, row.entered_at) for row in books.rows(query)]
