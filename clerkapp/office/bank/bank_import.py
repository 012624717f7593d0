"""Taking a file of members' bank accounts, and undoing it. Nothing here repeats a bank account number."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple, get_args

from clerkapp.formats.bank import sealing
from clerkapp.formats.cells import Cells, cents, one_of, whole, words, yes_or_no
from clerkapp.formats.masking import hide_quoted, is_masked
from clerkapp.formats.tables import Row
from clerkapp.office.bank import bank_key
from clerkapp.office.bank.bank_accounts import parse_bank_number, parse_routing, replace_all, usual_sec_code
from clerkapp.office.import_report import ImportReport
from clerkapp.office.numbers import Numbers
from clerkapp.rules.bank.banking import BankAccount, BankKind, SecCode, is_routing_number, last_digits
from clerkapp.rules.calendar import spoken
from clerkapp.rules.members.account import Account
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted, some_of
from clerkapp.store.bank import bank
from clerkapp.store.books import Books
from clerkapp.store.members import accounts, groups

_AS_TEXT = "export the file again, and do not save it from Excel unless the column is text"
_EXCEL_DIGITS = 15
_KINDS: tuple[BankKind, ...] = get_args(BankKind)
_SHORT_KINDS: dict[str, BankKind] = {"c": "checking", "chk": "checking", "s": "savings", "sav": "savings"}
_SHORT_KINDS |= {"27": "checking", "37": "savings"}  # the transaction codes of a debit
_SEC_CODES: tuple[SecCode, ...] = get_args(SecCode)


class Given(NamedTuple):
    """One row, its number not yet sealed."""

    account: Account
    routing: str
    number: str
    holder: str
    kind: BankKind
    sec_code: SecCode
    needs_prenote: bool
    draw_day: int | None
    cap_cents: int | None


def _lacks_its_zero(routing: str) -> bool:
    return re.fullmatch(r"[1-9]\d{7}", routing, re.ASCII) is not None


def _routing(text: str) -> str:
    """Excel drops the zero that many begin with. It is put back only if the check digit then fits."""
    if not _lacks_its_zero(text):
        return parse_routing(text)
    if not is_routing_number(f"0{text}"):
        raise Refusal("it has only eight digits, and its check digit does not fit with a zero in front")
    return f"0{text}"


def _bank_number(text: str) -> str:
    if re.search(r"E\+\d", text, re.IGNORECASE):
        raise Refusal(f"it has lost its digits in Excel; {_AS_TEXT}")
    if is_masked(text):
        raise Refusal("only its last digits are here; the whole number is needed")
    number = parse_bank_number(text)
    if not re.search(r"[1-9]", number):
        raise Refusal("it holds no bank account number")
    return number


def _holder(text: str) -> str:
    # The holder is stored and shown unsealed, so a number that has strayed into it must not pass.
    if not any(map(str.isalpha, text)) or re.search(r"(\d[ -]?){7}", text):
        raise Refusal(f'"{text}" is not a name')
    return words(70)(text)


def _given(cells: Cells, account: Account) -> Given:
    if account.is_prepaid:
        raise Refusal(f"account {account.number} is prepaid, and has no bills to draft", "account")
    return Given(
        account,
        cells.need("routing", _routing),
        cells.need("bank_account", _bank_number),
        cells.get("holder", _holder, account.contact.name),
        cells.get("kind", one_of(_KINDS, _SHORT_KINDS), "checking"),
        cells.get("sec_code", one_of(_SEC_CODES), usual_sec_code(account)),
        cells.get("prenote", yes_or_no, True),
        cells.optional("draw_day", whole(0, 31)) or None,
        cells.optional("cap", cents()) or None,
    )


def _parse(books: Books, rows: Sequence[Row], report: ImportReport) -> list[tuple[Row, Given]]:
    by_id = {account.id: account for account in accounts.load(books)}
    known = Numbers("account", accounts.ids_by_number(books))
    longest = max((len(account.number) for account in by_id.values()), default=0)
    for row in rows:
        with suppress(Refusal):
            _routing(routing := row.cells.get("routing", ""))
            report.may_show.add(routing)
            # With the routing number in its place, a short one is a mistyped account and not a bank's number.
            if len(typed := row.cells.get("account", "")) <= longest:
                report.may_show.add(typed)
        with suppress(Refusal):
            known.find(typed := row.cells.get("account", ""))
            report.may_show.add(typed)
    parsed = report.parse(rows, lambda cells: _given(cells, by_id[cells.need("account", known.find)]))
    typed_on = {row.line: row.cells.get("account", "") for row in rows}
    for place, remark in enumerate(report.bad):
        if remark.column != "account" or typed_on[remark.line] not in report.may_show:
            report.bad[place] = remark._replace(cause=hide_quoted(remark.cause))
    return parsed


def _is_same_bank_account(given: Given, old: BankAccount, key: str) -> bool:
    """The number may have lost its zeros in Excel since it was first imported."""
    number = sealing.unseal(key, old.sealed_number) or ""
    return given.routing == old.routing and given.number in (number, number.lstrip("0"))


def _must_agree(row: Row, given: Given, old: BankAccount) -> None:
    for column, was in (("holder", old.holder), ("kind", old.kind), ("sec_code", old.sec_code)):
        if row.cells.get(column) and getattr(given, column) != was:
            raise Refusal(f'account {given.account.number} is already enrolled, with "{was}"', column)


def _already_there(
    row: Row, given: Given, current: BankAccount | None, earlier: Sequence[BankAccount], key: str
) -> str:
    """Why the row is skipped, if it is. A file never replaces an enrollment, nor brings back one that has ended."""
    name = f"account {given.account.number}"
    if current and _is_same_bank_account(given, current, key):
        if current.corrects_id is None:
            _must_agree(row, given, current)
        return f"{name} is already enrolled"
    for old in reversed(earlier):
        if old.end and _is_same_bank_account(given, old, key):
            return f"{name} had this bank account until {spoken(old.end)}"
    if current:
        raise Refusal(
            f"{name} is already enrolled, with {current.masked} at {current.routing}; "
            "to change that, open it and choose Plans, Bank draft",
            "bank_account" if given.routing == current.routing else "routing",
        )
    return ""


def _sealed(given: Given, key: str, report: ImportReport) -> BankAccount:
    today, account = report.desk.today, given.account
    # From the account's start, since the first run after moving in may well be dated before today.
    ready_on = None if given.needs_prenote else min(account.start_date, today)
    number = sealing.seal(key, given.number)
    details = (given.holder, given.routing, number, last_digits(given.number), given.kind, given.sec_code)
    return BankAccount(account.id, *details, ready_on, today, draw_day=given.draw_day, cap_cents=given.cap_cents)


def _notes(taken: Sequence[tuple[Row, Given]]) -> Iterable[str]:
    if mended := [str(row.line) for row, _ in taken if _lacks_its_zero(row.cells["routing"])]:
        yield (
            f"A routing number had lost its leading zero, which is put back: line {some_of(mended)}. "
            "Bank account numbers in this file may have lost zeros too, and that cannot be told from the file: "
            "check them against the old system."
        )
    if rounded := [
        str(row.line) for row, one in taken if re.fullmatch(rf"[1-9]\d{{{_EXCEL_DIGITS - 1}}}0+", one.number)
    ]:
        yield (
            f"Excel turns digits after the {_EXCEL_DIGITS}th into zeros. "
            f"Check the bank account number of line {some_of(rounded)}."
        )
    if waiting := sum(one.needs_prenote for _, one in taken):
        yield f"{counted(waiting, 'prenote')} will go in the next draft file."


def _one_for_each_account(parsed: Sequence[tuple[Row, Given]], report: ImportReport) -> list[tuple[Row, Given]]:
    """Where an account's rows disagree, none of them is taken: the file does not say which is the newer."""
    by_account = defaultdict(list)
    for row, given in parsed:
        by_account[given.account.id].append((row, given))
    kept = []
    for own in by_account.values():
        (first_row, first), *repeats = own
        if all(given == first for _, given in repeats):
            kept.append((first_row, first))
            for row, _ in repeats:
                report.skip(row.line, f"it repeats line {first_row.line}")
        else:
            lines = some_of([str(row.line) for row, _ in own])
            for row, _ in own:
                cause = f"account {first.account.number} is on lines {lines}, with different details; keep one"
                report.refuse(row.line, Refusal(cause, "account"))
    return kept


class _GroupDrafts:
    """A file may list each of a group's accounts. The first enrolls the group, and the rest must agree with it."""

    def __init__(self, books: Books, ids: Collection[int], key: str) -> None:
        self._key, self._groups = key, groups.of_accounts(books, ids)
        self._enrolled = bank.enrolled(books, {one for group in self._groups.values() for one in group.account_ids})
        self._given: dict[int, Given] = {}

    def already_drawn(self, given: Given) -> str:
        if (group := self._groups.get(given.account.id)) is None:
            return ""
        if old := next((self._enrolled[key] for key in group.account_ids if key in self._enrolled), None):
            is_same = _is_same_bank_account(given, old, self._key)
        elif (first := self._given.setdefault(group.id, given)) is given:
            return ""
        else:
            is_same = (first.routing, first.number) == (given.routing, given.number)
        if not is_same:
            raise Refusal(f"its group, {group.number}, has one draft, and that is on another bank account", "account")
        return f"its group, {group.number}, is drawn from that bank account"


def take_bank_accounts(books: Books, rows: Iterable[Row], report: ImportReport) -> None:
    key = bank_key.key_for(books)
    parsed = _one_for_each_account(_parse(books, list(rows), report), report)
    ids = {given.account.id for _, given in parsed}
    enrolled, earlier = bank.enrolled(books, ids), defaultdict(list)
    for old in bank.ever_given(books, ids):
        earlier[old.account_id].append(old)
    taken, left, together = [], [], _GroupDrafts(books, ids, key)
    for row, given in parsed:
        current = enrolled.get(given.account.id)
        try:
            why = _already_there(row, given, current, earlier[given.account.id], key)
            if not why and (drawn_with := together.already_drawn(given)):
                report.skip(row.line, drawn_with)
                continue
        except Refusal as refusal:
            report.refuse(row.line, refusal)
            continue
        if not why:
            taken.append((row, given))
            continue
        report.skip(row.line, why)
        if current is None:
            left.append(given.account.number)
    new = {given.account.id: _sealed(given, key, report) for _, given in taken}
    replace_all(books, new, f"Imported from {report.file_name}")
    report.taken = len(taken)
    report.notes += _notes(taken)
    if left:
        report.notes.append(f"Not enrolled again, having left bank draft: account {some_of(left)}.")


def undo_bank_accounts(books: Books, keys: range, reason: str) -> str:
    """End the enrollments that an import made, as the bank may have corrected them. Returns what to tell the clerk."""
    brought = bank.by_key(books, keys)
    ids = {one.account_id for one in brought.values()}
    enrolled = bank.enrolled(books, ids)
    standing = [key for key, one in enrolled.items() if one.enrolled_as in keys]
    replace_all(books, dict.fromkeys(standing), reason)
    said = [f"Ended {counted(len(standing), 'enrollment')}."]
    if promised := bank.with_a_promised_draft(books, standing):
        numbers = [number for number, _ in accounts.names(books, promised).values()]
        said.append(
            f'A statement has said "Paid by bank draft" to account {some_of(numbers)}, and has not been drawn: '
            "enroll each again, or tell the member to pay another way."
        )
    if left := [number for number, _ in accounts.names(books, ids - enrolled.keys()).values()]:
        said.append(
            f"Before importing the file again, take out those who had left bank draft: account {some_of(left)}."
        )
    return " ".join(said)
