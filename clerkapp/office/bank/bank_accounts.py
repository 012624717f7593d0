"""Setting up bank draft, and enrolling accounts in it. No message here ever repeats a bank account number."""

import re
from collections.abc import Callable, Mapping
from dataclasses import asdict
from functools import partial
from typing import NamedTuple

from clerkapp.formats.bank import sealing
from clerkapp.formats.cells import Cells, cents, one_of, whole, words
from clerkapp.office import trail
from clerkapp.office.bank import bank_key
from clerkapp.office.desk import Desk
from clerkapp.rules.bank.banking import (
    BankAccount,
    BankKind,
    KeyLock,
    Originator,
    SecCode,
    is_legible,
    is_routing_number,
    last_digits,
)
from clerkapp.rules.members.account import Account
from clerkapp.rules.refusal import Refusal
from clerkapp.store import settings
from clerkapp.store.bank import bank
from clerkapp.store.books import Books
from clerkapp.store.members import accounts, groups
from clerkapp.store.settings import Change as Change


class Enrollment(NamedTuple):
    account: str
    name: str
    bank: BankAccount


def parse_routing(text: str) -> str:
    digits = re.sub(r"[ -]", "", text)
    if not re.fullmatch(r"\d{9}", digits, re.ASCII):
        raise Refusal("a routing number has nine digits")
    if not is_routing_number(digits):
        raise Refusal("its check digit does not fit, so a digit is wrong")
    return digits


def parse_bank_number(text: str) -> str:
    if not re.fullmatch(r"[0-9A-Z-]{4,17}", number := text.replace(" ", "").upper()):
        raise Refusal("a bank account number has 4 to 17 digits, letters and dashes")
    return number


def _company_id(text: str) -> str:
    if not re.fullmatch(r"[0-9A-Z]{9,10}", bare := text.replace("-", "").upper()):
        raise Refusal("it has nine or ten letters and digits, as the bank gave it")
    return bare


def _legible(parse: Callable[[str], str], text: str) -> str:
    if not is_legible(text):
        raise Refusal("the bank's file can hold only English letters and digits")
    return parse(text)


def originator(desk: Desk) -> Originator:
    with desk.reading() as books:
        return settings.load(books, Originator)


def set_up(desk: Desk, form: Mapping[str, str]) -> None:
    """The first time, the form has the passphrase too."""
    cells = Cells(form)
    new = Originator(
        cells.need("bank_name", partial(_legible, words(23))),
        cells.need("routing", parse_routing),
        cells.need("company_name", partial(_legible, words(16))),
        cells.need("company_id", _company_id),
        cells.get("origin", _company_id, ""),
        cells.get("offset_account", parse_bank_number, ""),
    )
    with desk.transaction("supervisor") as books:
        trail.record(books, "bank draft", asdict(settings.load(books, Originator)), asdict(new))
        settings.save(books, new)
        if not settings.load(books, KeyLock).fingerprint:
            bank_key.set_passphrase_in(books, form, new_key=True)


def usual_sec_code(account: Account) -> SecCode:
    return "PPD" if account.profile.revenue_class in ("residential", "seasonal") else "CCD"


def _in_words(one: BankAccount | None) -> str:
    return f"{one.holder}, {one.kind} {one.masked} at {one.routing}, {one.choices}".rstrip(", ") if one else ""


def replace_all(books: Books, new: Mapping[int, BankAccount | None], reason: str) -> None:
    """By account. With no new details, its enrollment ends. A group has one, so new details replace its last."""
    together = groups.of_accounts(books, [key for key, one in new.items() if one]).values()
    new = dict.fromkeys(bank.enrolled(books, {key for group in together for key in group.account_ids})) | dict(new)
    old = bank.enrolled(books, new.keys())
    bank.end(books, [one.id for one in old.values()], books.now.date())
    bank.add_accounts(books, [one for one in new.values() if one])
    changes = [
        Change(
            trail.of_account(account), "bank draft", _in_words(old.get(account.id)), _in_words(new[account.id]), reason
        )
        for account in accounts.load(books, new.keys())
    ]
    settings.record_changes(books, changes)


def replace_details(books: Books, account_id: int, new: BankAccount | None, reason: str = "") -> None:
    replace_all(books, {account_id: new}, reason)


def enroll(desk: Desk, account_id: int, form: Mapping[str, str]) -> None:
    """It takes the place of any earlier details."""
    cells = Cells(form)
    holder, routing = cells.need("holder", words(70)), cells.need("routing", parse_routing)
    number = cells.need("number", parse_bank_number)
    if cells.need("again", parse_bank_number) != number:
        raise Refusal("it is not the same as the first", "again")
    kinds: tuple[BankKind, ...] = ("checking", "savings")
    codes: tuple[SecCode, ...] = ("PPD", "CCD")
    kind, code = cells.need("kind", one_of(kinds)), cells.need("sec_code", one_of(codes))
    with desk.transaction("billing clerk") as books:
        if accounts.one(books, account_id).is_prepaid:
            raise Refusal("A prepaid account has no bills to draft.")
        sealed, ready_on = sealing.seal(bank_key.key_for(books), number), None if cells.flag("prenote") else desk.today
        new = BankAccount(account_id, holder, routing, sealed, last_digits(number), kind, code, ready_on, desk.today)
        replace_details(books, account_id, _with_choices(new, cells))


def _with_choices(details: BankAccount, cells: Cells) -> BankAccount:
    day, cap = cells.optional("draw_day", whole(1, 31)), cells.optional("cap", cents(above=True))
    return details._replace(draw_day=day, cap_cents=cap)


def set_choices(desk: Desk, account_id: int, form: Mapping[str, str]) -> None:
    """The member's `draw_day` and `cap`. They count from the next statement."""
    with desk.transaction("billing clerk") as books:
        if (old := bank.enrolled(books, [account_id]).get(account_id)) is None:
            raise Refusal("This account is not on bank draft.")
        new = _with_choices(old, Cells(form))
        bank.set_choices(books, new)
        subject = trail.of_account(accounts.one(books, account_id))
        trail.record(books, subject, {"bank draft": _in_words(old)}, {"bank draft": _in_words(new)})


def end_enrollment(desk: Desk, account_id: int, form: Mapping[str, str]) -> None:
    with desk.transaction("billing clerk") as books:
        if bank.enrolled(books, [account_id]):
            replace_details(books, account_id, None, Cells(form).reason())


def enrollments(desk: Desk) -> list[Enrollment]:
    with desk.reading() as books:
        found = bank.enrolled(books)
        return [Enrollment(*names, found[key]) for key, names in accounts.names(books, found.keys()).items()]
