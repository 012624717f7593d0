"""Moving in from an old system: balances, deposits and past use, with the totals that prove them."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from clerkapp.formats.cells import Cells, cents, cents_paid, number, one_of, parse_date
from clerkapp.formats.tables import Row
from clerkapp.office.desk import Desk
from clerkapp.office.files import save_file
from clerkapp.office.import_report import ImportReport, Parsed
from clerkapp.office.ledger import posting
from clerkapp.office.numbers import Numbers
from clerkapp.office.printouts import Printout, cooperative_name
from clerkapp.printing.report import report_pdf
from clerkapp.printing.report_parts import Heading, Listing
from clerkapp.rules.calendar import add_months, spoken
from clerkapp.rules.ledger.entries import FUND_NAMES, FUNDS, OPENING_BALANCES, Entry, Fund, opening_entries, standing
from clerkapp.rules.members.account import Account
from clerkapp.rules.metering.unusual_use import PastUse
from clerkapp.rules.money import ZERO, dollars, figure
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import listed
from clerkapp.shipped import RESOURCES
from clerkapp.store.billing import bills
from clerkapp.store.books import Books
from clerkapp.store.capital import capital_ledger
from clerkapp.store.capital.capital_ledger import YearTotal
from clerkapp.store.ledger import ledger
from clerkapp.store.members import accounts
from clerkapp.store.metering import meters, old_use


def _by_account(
    books: Books, rows: Iterable[Row], report: ImportReport, parse: Callable[[Cells], Parsed]
) -> list[tuple[int, Account, Parsed]]:
    known = Numbers("account", accounts.ids_by_number(books))
    parsed = report.parse(rows, lambda cells: (cells.need("account", known.find), parse(cells)))
    found = {account.id: account for account in accounts.load(books, {key for _, (key, _) in parsed})}
    return [(row.line, found[key], value) for row, (key, value) in parsed]


def take_balances(books: Books, rows: Iterable[Row], report: ImportReport) -> None:
    parsed = _by_account(books, rows, report, lambda cells: cells.need("balance", cents(None)))
    opening = ledger.opening_balances(books)
    billed = bills.last_bills(books)
    entries = []
    undone = ledger.with_an_opening(books)
    report.rows_cents = sum(balance for _, _, balance in parsed)
    for line, account, balance in parsed:
        if opening.get(account.id, 0) == balance:
            report.skip(line, "this opening balance is already there")
        elif account.id in opening:
            report.refuse(
                line, Refusal(f"account {account.number} already opens with {dollars(opening[account.id])}", "balance")
            )
        elif account.id in billed and account.id not in undone:
            report.refuse(
                line, Refusal(f"account {account.number} has been billed here; make an adjustment", "account")
            )
        else:
            opening[account.id] = balance
            entries += opening_entries(account.id, account.start_date, balance, is_prepaid=account.is_prepaid)
            report.taken += 1
    report.total_cents = sum(entry.amount_cents for entry in entries if entry.kind == "opening")
    posting.post(books, entries)


def take_deposits(books: Books, rows: Iterable[Row], report: ImportReport) -> None:
    def parse(cells: Cells) -> tuple[Fund, int, date | None]:
        if day := cells.optional("date", parse_date):
            report.desk.must_have_come(day, "date")
        return (
            cells.get("kind", one_of(tuple(FUNDS), {"membership fee": "membership"}), "deposit"),
            cells.need("amount", cents_paid(0, above=False)),
            day,
        )

    parsed, entries = _by_account(books, rows, report, parse), []
    ledgers = ledger.entries(books, {account.id for _, account, _ in parsed})
    report.rows_cents = sum(amount for _, _, (_, amount, _) in parsed)
    for line, account, (fund, amount, day) in parsed:
        brought = [
            e for e in standing(ledgers[account.id]) if (e.kind, e.fund, e.receipt_number) == ("held", fund, None)
        ]
        if not amount or any(entry.fund_cents == amount and entry.id for entry in brought):
            report.skip(line, "this is already there" if amount else "there is nothing held")
        elif brought:
            cause = (
                f"account {account.number} already brought {dollars(brought[0].fund_cents)}; "
                "give each account's sum in one row"
            )
            report.refuse(line, Refusal(cause, "amount"))
        else:
            entry = Entry(
                account.id,
                day or account.start_date,
                "held",
                0,
                reason="From the old system.",
                fund=fund,
                fund_cents=amount,
            )
            entries.append(entry._replace(postings=((FUNDS[fund], -amount), (OPENING_BALANCES, amount))))
            ledgers[account.id].append(entry)
    report.taken, report.total_cents = len(entries), sum(entry.fund_cents for entry in entries)
    posting.post(books, entries)


def take_usage(books: Books, rows: Iterable[Row], report: ImportReport) -> None:
    def parse(cells: Cells) -> tuple[date | None, date, Decimal, int | None]:
        start, end = cells.optional("from", parse_date), cells.need("to", parse_date)
        if start and start >= end:
            raise Refusal(f"{spoken(start)} is not before {spoken(end)}", "from")
        return start, end, cells.need("kwh", number(0, 10**9, 4)), cells.optional("charges", cents(None))

    parsed, taken = _by_account(books, rows, report, parse), []
    known = old_use.since(books, {account.id for _, account, _ in parsed}, date.min)
    for line, account, (start, end, kwh, charges) in sorted(parsed, key=lambda row: row[2][1]):
        uses = [use for use, _ in known[account.id]]
        if start is None:
            start = max((use.end for use in uses if 0 < (end - use.end).days <= 45), default=add_months(end, -1))
        clash = next((use for use in uses if use.start < end and start < use.end), None)
        if end > account.start_date:
            report.refuse(
                line,
                Refusal(
                    (
                        f"account {account.number} starts here on {spoken(account.start_date)}, "
                        "and past use must end by then"
                    ),
                    "to",
                ),
            )
        elif clash and (clash.end, clash.kwh) == (end, kwh):
            report.skip(line, "this period is already there")
        elif clash:
            report.refuse(
                line,
                Refusal(f"it overlaps {figure(clash.kwh)} kWh from {spoken(clash.start)} to {spoken(clash.end)}", "to"),
            )
        else:
            known[account.id].append((PastUse(start, end, kwh), charges))
            taken.append((account.id, PastUse(start, end, kwh), charges))
    old_use.add(books, taken)
    report.taken = len(taken)


class ControlTotal(NamedTuple):
    name: str
    items: int
    total: str = ""


def _of_capital(years: Sequence[YearTotal]) -> Iterator[ControlTotal]:
    named = [(f"Capital of {one.year}, {one.pool}", [one]) for one in years] + [("All capital", [*years])] * bool(years)
    for name, own in named:
        count, allocated, retired = map(sum, zip(*(one[2:] for one in own), strict=True))
        yield ControlTotal(f"{name}: allocated", count, dollars(allocated))
        if retired:
            yield ControlTotal(f"{name}: not yet retired", count, dollars(allocated - retired))


def control_totals(desk: Desk) -> list[ControlTotal]:
    with desk.reading() as books:
        everyone, opening = accounts.load(books), ledger.opening_balances(books).values()
        serving = meters.serving(books, all_reads=True)
        brought = {fund: ledger.brought_in(books, fund) for fund in FUNDS}
        uses = [use for own in old_use.since(books, None, date.min).values() for use, _ in own]
        imported = [act.id for act in capital_ledger.acts(books) if act.kind == "brought" and act.stands]
        capital = capital_ledger.by_year(books, imported) if imported else []
    first_meters = [first for account in everyone for first in serving[account.id][:1]]
    start_reads = sum((installed.reads[0].reading for installed in first_meters if installed.reads), ZERO)

    def money(name: str, amounts: Collection[int]) -> ControlTotal:
        return ControlTotal(name, len(amounts), dollars(sum(amounts)))

    return [
        ControlTotal("Members", len({account.member_id for account in everyone})),
        ControlTotal("Accounts", len(everyone)),
        *(
            ControlTotal(f"Accounts on rate {rate}", n)
            for rate, n in sorted(Counter(a.terms[0].rate for a in everyone).items())
        ),
        ControlTotal(
            "Meters, and the sum of their start reads", len({i.meter_id for i in first_meters}), figure(start_reads)
        ),
        money("Opening balances owed", [amount for amount in opening if amount > 0]),
        money("Opening balances in credit", [amount for amount in opening if amount < 0]),
        money("Opening balances, net", opening),
        *(money(f"{FUND_NAMES[fund]}s", amounts) for fund, amounts in brought.items()),
        ControlTotal("Periods of past use", len(uses), f"{figure(sum((use.kwh for use in uses), ZERO))} kWh"),
        *_of_capital(capital),
    ]


def print_control_totals(desk: Desk) -> Printout:
    totals = control_totals(desk)
    with desk.reading() as books:
        name = cooperative_name(books)
    headings = (
        Heading("Brought in", 6),
        Heading("Count", 2, True),
        Heading("Total", 3, True),
        Heading("The old system's figure", 4, True),
        Heading("Agrees", 2, True),
    )
    rows = [(one.name, f"{one.items:,}", one.total, "____________________", "[    ]") for one in totals]
    signed = "Checked by ______________________________        Date ______________"
    return Printout(
        "Control totals",
        report_pdf(
            name, "Control totals", f"As of {spoken(desk.today)}", [Listing("Moving in", headings, rows)], [signed]
        ),
    )


def save_samples(folder: Path) -> int:
    samples = sorted((RESOURCES / "samples").iterdir())
    if there := [sample.name for sample in samples if (folder / sample.name).exists()]:
        raise Refusal(f"{folder} already has {listed(there)}. Choose another folder.")
    for sample in samples:
        save_file(folder / sample.name, sample.read_bytes())
    return len(samples)
