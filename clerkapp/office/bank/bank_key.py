"""The key to members' bank account numbers. The database holds it only under the office's passphrase."""

import os
from collections.abc import Mapping
from typing import Literal

from clerkapp.formats.bank import sealing
from clerkapp.office import this_pc, trail
from clerkapp.office.desk import Desk
from clerkapp.rules.bank.banking import KeyLock
from clerkapp.rules.refusal import Refusal
from clerkapp.store import settings
from clerkapp.store.bank import bank
from clerkapp.store.books import Books

SHORTEST_PASSPHRASE = 12


def _remember(key: str) -> None:
    name = f"bank-{sealing.fingerprint(key)}"
    if not this_pc.keep_secret(name, key):
        path = this_pc.home() / f"{name}.key"
        path.touch(0o600)
        path.write_text(key, encoding="ascii")


def _known(locked: KeyLock) -> str | None:
    name = f"bank-{locked.fingerprint}"
    path = this_pc.home() / f"{name}.key"
    key = path.read_text(encoding="ascii", errors="replace") if path.is_file() else this_pc.recall_secret(name)
    if key and sealing.fingerprint(key) == locked.fingerprint:
        return key
    given = os.environ.get("CLERKAPP_BANK_PASSPHRASE")
    return sealing.unlock(locked, given) if given else None


def key_for(books: Books) -> str:
    locked = settings.load(books, KeyLock)
    if not locked.fingerprint:
        raise Refusal("Bank draft is not set up. Go to Payments, Bank draft, and choose Set up; or run set-bank.")
    if key := _known(locked):
        return key
    raise Refusal(
        "This PC does not have the key to bank account numbers. Go to Payments, Bank draft, and choose Unlock this PC; "
        "or for a command, set CLERKAPP_BANK_PASSPHRASE."
    )


def state(desk: Desk) -> Literal["not set up", "locked", "open"]:
    with desk.reading() as books:
        locked = settings.load(books, KeyLock)
    return "not set up" if not locked.fingerprint else "open" if _known(locked) else "locked"


def is_passphrase(desk: Desk, text: str) -> bool:
    with desk.reading() as books:
        locked = settings.load(books, KeyLock)
    return bool(locked.fingerprint) and sealing.unlock(locked, text) is not None


def set_passphrase_in(books: Books, form: Mapping[str, str], *, new_key: bool) -> None:
    passphrase = form.get("passphrase", "")
    if len(passphrase) < SHORTEST_PASSPHRASE:
        raise Refusal(f"it needs at least {SHORTEST_PASSPHRASE} characters", "passphrase")
    if passphrase != form.get("again"):
        raise Refusal("it is not the same as the first", "again")
    key = sealing.new_key() if new_key else key_for(books)
    settings.save(books, sealing.lock(key, passphrase))
    trail.record(books, "bank draft", {}, {"key" if new_key else "passphrase": "set"})
    _remember(key)


def change_passphrase(desk: Desk, form: Mapping[str, str]) -> None:
    """On a PC that has the key. The old passphrase is not needed, so a forgotten one can be replaced."""
    with desk.transaction("supervisor") as books:
        set_passphrase_in(books, form, new_key=False)


def start_over(desk: Desk, form: Mapping[str, str]) -> None:
    """With the passphrase lost and no PC that has the key. Every enrollment ends, and must be entered again."""
    with desk.transaction("supervisor") as books:
        bank.end(books, [one.id for one in bank.enrolled(books).values()], desk.today)
        set_passphrase_in(books, form, new_key=True)


def unlock(desk: Desk, form: Mapping[str, str]) -> None:
    with desk.reading() as books:
        key = sealing.unlock(settings.load(books, KeyLock), form.get("passphrase", ""))
    if key is None:
        raise Refusal("that is not the passphrase", "passphrase")
    _remember(key)
