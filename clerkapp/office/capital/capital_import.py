"""Bringing in the allocations of an old system, with the former members who hold some of them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, cents, identifier, words
from clerkapp.formats.tables import Row
from clerkapp.office.capital import proposals
from clerkapp.office.capital.proposals import YEAR, Proposal, pool_named
from clerkapp.office.capital.undoing import undo_in
from clerkapp.office.import_report import ImportReport
from clerkapp.office.numbers import Numbers, bare
from clerkapp.rules.capital.acts import USUAL_POOL, Act, Capital, of_year
from clerkapp.rules.members.account import Contact
from clerkapp.rules.members.likeness import are_like
from clerkapp.rules.money import dollars
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted, listed
from clerkapp.store.books import Books
from clerkapp.store.capital import capital_ledger, holders
from clerkapp.store.capital.capital_ledger import Year
from clerkapp.store.closing import months
from clerkapp.store.members import accounts

_AMOUNT = cents(0)
_A_TOTAL = re.compile(r"\W*((grand|sub|report|year|\d{4})\W*)?totals?(\W+(for|all|\d{4})\b.*)?\W*", re.IGNORECASE)


class _Given(NamedTuple):
    line: int
    member: int | str  # the number, for one that is new
    allocated_cents: int
    retired_cents: int

    def is_just(self, held: Capital | None) -> bool:
        return held is not None and (held.allocated_cents, held.retired_cents) == (
            self.allocated_cents,
            self.retired_cents,
        )


def _contact(cells: Cells) -> Contact:
    """An office has lost touch with many former members, so the address may be blank."""
    if _A_TOTAL.fullmatch(cells.text("name", 200)):
        raise Refusal("this is a total, and not a member; take the row out", "name")
    if any(cells.text(name, 400) for name in ("city", "state", "zip")):
        return records.contact_from(cells)
    if cells.text("address", 400) and cells.text("address", 400).lower() not in ("unknown", "none", "n/a"):
        raise Refusal("it must be filled in, or else the whole address left blank", "city")
    return Contact(cells.need("name", words(70)), "", "", "", "")


def _amounts(cells: Cells) -> tuple[int, int]:
    """Allocated and retired. Some files give what is left instead."""
    amount, left = cells.need("amount", _AMOUNT), cells.optional("balance", _AMOUNT)
    retired = cells.get("retired", _AMOUNT, 0 if left is None else max(0, amount - left))
    if retired > amount:
        raise Refusal(f"{dollars(retired)} is more than the {dollars(amount)} that was allocated", "retired")
    if left not in (None, amount - retired):
        raise Refusal(f"it is not {dollars(amount)} allocated less {dollars(retired)} retired", "balance")
    return amount, retired


class _Members:
    def __init__(self, books: Books) -> None:
        self._known = holders.named(books)
        self._numbers = Numbers("member", {one.number: key for key, one in self._known.items()})
        self._seen: dict[tuple[str, str], int | str] = {}
        self.new: dict[str, tuple[str, Contact]] = {}

    def of(self, row: Row, cells: Cells) -> int | str:
        said = row.cells.get("member", ""), row.cells.get("name", "")
        if said not in self._seen:
            self._seen[said] = self._find(cells)
        return self._seen[said]

    def _find(self, cells: Cells) -> int | str:
        typed, name = cells.need("member", identifier).removesuffix(".0"), cells.text("name", 200)
        if self._numbers.has(typed):
            found: int | str = (key := cells.need("member", self._numbers.find))
            number, known = self._known[key]
        else:
            if name and (found := bare(typed)) not in self.new:
                self.new[bare(typed)] = typed, _contact(cells)
            found, number, known = bare(typed), typed, self.new[bare(typed)][1].name if name else ""
        if name and name != known and not are_like(name, known):
            raise Refusal(f"member {number} is {known}; if that is who this is, leave the name blank", "name")
        return found


def _read(books: Books, rows: Iterable[Row], report: ImportReport) -> tuple[_Members, dict[Year, list[_Given]]]:
    members, pools, found = _Members(books), [pool for _, pool in capital_ledger.years(books)], defaultdict(list)
    years: dict[tuple[str, str], Year] = {}
    for row in rows:
        cells, said = Cells(row.cells), (row.cells.get("year", ""), row.cells.get("pool", ""))
        try:
            if row.fault:
                raise Refusal(row.fault)
            if said not in years:
                if (year := cells.need("year", YEAR)) > report.desk.today.year:
                    raise Refusal(f"{year} has not come yet", "year")
                years[said] = year, pool_named(cells.get("pool", words(20), USUAL_POOL), pools)
                pools.append(years[said][1])
            amounts = _amounts(cells)
            found[years[said]].append(_Given(row.line, members.of(row, cells), *amounts))
        except Refusal as refusal:
            report.refuse(row.line, refusal)
    return members, found


def _new_in(books: Books, year: Year, given: list[_Given], members: _Members, report: ImportReport) -> list[_Given]:
    touched = capital_ledger.years(books).get(year, {})
    own = [act for act in capital_ledger.acts(books) if act.id in touched]
    brought = capital_ledger.as_keyed(books, year, [act.id for act in own if act.kind == "brought"])
    there: dict[int | str, Capital] = {one.member_id: one for one in brought}
    now: dict[int | str, Capital] = {one.member_id: one for one in capital_ledger.held(books, year=year)}
    is_allocated_here = any(act.kind == "allocation" for act in own)
    lines, new = dict[int | str, int](), []
    for row in given:
        is_as_brought, is_as_held = row.is_just(there.get(row.member)), row.is_just(now.get(row.member))
        if isinstance(row.member, str) and row.member not in members.new:
            cause = "there is no such member; for a former member, give the name and address too"
            report.refuse(row.line, Refusal(cause, "member"))
        elif (first := lines.setdefault(row.member, row.line)) != row.line:
            cause = f"line {first} also has this member's {of_year(*year)}; give the sum in one row"
            report.refuse(row.line, Refusal(cause, "member"))
        elif not row.allocated_cents:
            report.skip(row.line, "nothing was allocated")
        elif is_as_brought or (is_as_held and (is_allocated_here or row.member in there)):
            report.skip(row.line, "this is already there")
        elif old := there.get(row.member):
            has = f"{dollars(old.allocated_cents)}, with {dollars(old.retired_cents)} retired"
            report.refuse(row.line, Refusal(f"this member's {of_year(*year)} was brought in as {has}", "amount"))
        elif is_as_held:
            cause = "a transfer or a merge has given this member just this; if it is more, undo the transfer first"
            report.refuse(row.line, Refusal(cause, "amount"))
        elif is_allocated_here:
            report.refuse(row.line, Refusal(f"{of_year(*year)} was allocated here", "year"))
        else:
            new.append(row)
    return new


def take_capital(books: Books, rows: Iterable[Row], report: ImportReport) -> None:
    members, by_year = _read(books, rows, report)
    report.rows_cents = sum(row.allocated_cents for given in by_year.values() for row in given)
    taken = {year: _new_in(books, year, by_year.pop(year), members, report) for year in sorted(by_year)}
    wanted = {row.member for own in taken.values() for row in own}
    new = {number: one for number, one in members.new.items() if number in wanted}
    ids = {number: one.id for number, one in zip(new, accounts.add_members(books, list(new.values())), strict=True)}
    changes = [
        Capital(*year, row.member if isinstance(row.member, int) else ids[row.member], *row[2:])
        for year in list(taken)
        for row in taken.pop(year)
    ]
    report.taken, report.total_cents = len(changes), sum(one.allocated_cents for one in changes)
    if not changes:
        return
    balance = sum(one.balance_cents for one in changes)
    day = min(filter(None, (months.booked_span(books)[0], report.desk.today)))  # with the other opening balances
    proposals.store(books, Proposal(Act("brought", day, f"Brought in from {report.file_name}", balance), changes, {}))
    report.notes.append(f"Of that, {dollars(balance)} is not yet retired. Control totals has each year and pool.")
    if pools := sorted({one.pool for one in changes} - {USUAL_POOL}):
        report.notes.append(f"Pools other than the cooperative's own: {listed(pools[:8])}.")
    report.notes += [f"With no account: {counted(len(new), 'former member')}."] * bool(new)


def undo_capital(books: Books, added: Mapping[str, range], reason: str, mark: str) -> None:
    for act in (act for act in capital_ledger.acts(books) if act.id in added["capital_act"]):
        undo_in(books, act, reason)
    holders.withdraw(books, set(added["member"]) - capital_ledger.holding_any(books, added["member"]), mark)
