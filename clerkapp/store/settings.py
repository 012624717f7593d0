"""The office's settings and logos, and the record of who changed what."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from typing import NamedTuple, TypeVar

import msgspec
from sqlalchemy import ColumnElement, and_, delete, select, true

from clerkapp.rules.bank.banking import KeyLock, Originator
from clerkapp.rules.mail.messages import MailServer
from clerkapp.rules.mail.wording import Wording
from clerkapp.rules.meter_system.link import MeterLink
from clerkapp.rules.policy import Letterhead, Policy, Schedule
from clerkapp.store.books import Books, narrowed
from clerkapp.store.schema import desk as tables

Settings = TypeVar("Settings", Letterhead, Policy, Originator, KeyLock, MeterLink, Schedule, MailServer, Wording)
_NAMES = {Letterhead: "letterhead", Policy: "policy", Originator: "originator", KeyLock: "bank key"}
_NAMES |= {MeterLink: "meter system", Schedule: "schedule", MailServer: "mail server", Wording: "mail wording"}


_VALUE = select(tables.setting.c.value)
MOVED_TO, RECOVERY_HASH, RATES_CHOSEN = "moved to", "recovery code", "rates chosen"


class Change(NamedTuple):
    subject: str
    field: str
    old: str
    new: str
    reason: str = ""


def text_of(books: Books, name: str) -> str | None:
    stored: str | None = books.value(narrowed(_VALUE, books.among(tables.setting.c.name, [name])))
    return stored


def set_text(books: Books, name: str, text: str | None) -> None:
    books.run(delete(tables.setting).where(tables.setting.c.name == name))
    books.insert(tables.setting, [] if text is None else [(name, text)])


def load(books: Books, kind: type[Settings]) -> Settings:
    stored = text_of(books, _NAMES[kind])
    return kind() if stored is None else msgspec.json.decode(stored, type=kind)


def save(books: Books, settings: Settings) -> None:
    set_text(books, _NAMES[type(settings)], msgspec.json.encode(settings).decode())


def add_logo(books: Books, image: bytes) -> int:
    return books.add(tables.logo, [(image,)])[0]


def logo(books: Books, logo_id: int) -> bytes:
    return bytes(books.value(select(tables.logo.c.image).where(tables.logo.c.id == logo_id)))


def record_changes(books: Books, changes: Iterable[Change]) -> None:
    books.add(tables.change, list(changes))


def _changes(books: Books, which: ColumnElement[bool], limit: int | None = None) -> list[tuple[Change, str, datetime]]:
    """Newest first, each with who made it and when."""
    query = select(tables.change).where(which).order_by(tables.change.c.id.desc()).limit(limit)
    return [(Change(*row[1:6]), row.entered_by, row.entered_at) for row in books.rows(query)]


def changes_to(books: Books, subjects: Iterable[str], keys: range | None = None) -> list[tuple[Change, str, datetime]]:
    c = tables.change.c
    return _changes(books, c.subject.in_(subjects) & (true() if keys is None else books.within(c.id, keys)))


def find_changes(
    books: Books, words: Sequence[str], first: date, last: date, limit: int | None
) -> list[tuple[Change, str, datetime]]:
    c = tables.change.c
    whole = c.subject + " " + c.field + " " + c.old + " " + c.new + " " + c.reason + " " + c.entered_by
    dated = c.entered_at.between(datetime.combine(first, time.min), datetime.combine(last, time.max))
    return _changes(books, and_(dated, *(whole.icontains(word, autoescape=True) for word in words)), limit)


def next_change(books: Books) -> int:
    return books.new_ids(tables.change, 0).start
