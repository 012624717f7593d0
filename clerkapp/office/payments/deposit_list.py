"""A drawer's checks and cash, listed for the bank."""

from collections.abc import Sequence

from clerkapp.office.desk import Desk
from clerkapp.office.payments.drawers import over_or_short, till_of
from clerkapp.office.printouts import Printout, cooperative_name
from clerkapp.printing.report import report_pdf
from clerkapp.printing.report_parts import Heading, Listing
from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import dollars
from clerkapp.rules.payments.receipt import CHECK_METHODS, METHODS, Taken
from clerkapp.rules.wording import counted
from clerkapp.store.payments import drawers, receipts
from clerkapp.store.payments.drawers import Drawer as Drawer

_CHECKS, _CASH, _OTHER, _VOID = "Checks and money orders", "Cash", "Cards and other: not in this deposit", "Void"


def _group_of(taken: Taken) -> str:
    if taken.void_reason:
        return _VOID
    if taken.receipt.method in CHECK_METHODS:
        return _CHECKS
    return _CASH if taken.receipt.method == "cash" else _OTHER


def _receipt_listing(title: str, taken: Sequence[Taken]) -> Listing:
    has_moves = any(share.moved_to for one in taken for share in one.shares)
    headings = (
        Heading("Receipt", 5.5 if has_moves else 5),
        Heading("Account", 16 if has_moves else 7),
        Heading("Name", 19),
        Heading("Method", 9),
        Heading("Reference", 9),
        Heading("Amount", 8, True),
    )
    rows = [
        (
            str(t.number),
            t.accounts,
            t.names,
            METHODS[t.receipt.method],
            t.void_reason or t.receipt.reference,
            dollars(t.receipt.amount_cents),
        )
        for t in taken
    ]
    total = ("Total", "", counted(len(rows), "item"), "", "", dollars(sum(t.receipt.amount_cents for t in taken)))
    return Listing(title, headings, rows, total)


def deposit_list(desk: Desk, drawer_id: int) -> Printout:
    with desk.reading() as books:
        drawer = drawers.one(books, drawer_id)
        taken = receipts.in_drawer(books, drawer_id)[::-1]
        name = cooperative_name(books)
    till, count = till_of(drawer, taken), drawer.last_count
    cash, checks = (
        (count.cash_cents - count.starting_cents, count.checks_cents) if count else (till.cash_cents, till.checks_cents)
    )

    def row(label: str, expected: int, found: int) -> tuple[str, ...]:
        return (
            label,
            dollars(expected),
            dollars(found) if count else "",
            over_or_short(found - expected) if count else "",
        )

    headings = (
        Heading("", 3),
        Heading("By the receipts", 2, True),
        Heading("Counted", 2, True),
        Heading("Over or short", 2, True),
    )
    rows = [
        row("Cash, less the starting cash", till.cash_cents, cash),
        row("Checks and money orders", till.checks_cents, checks),
    ]
    total = row("Deposit", till.cash_cents + till.checks_cents, cash + checks)
    if count and till.differences(count) and not count.over_cents:
        total = (*total[:-1], "not in balance")
    listings = [Listing("To the bank", headings, rows, total)]
    groups: dict[str, list[Taken]] = {title: [] for title in (_CHECKS, _CASH, _OTHER, _VOID)}
    for one in taken:
        groups[_group_of(one)].append(one)
    listings += [_receipt_listing(title, group) for title, group in groups.items() if group]
    closing = [f"Note on the count: {count.reason}"] if count and count.reason else []
    closing.append("Counted by ______________________________        Checked by ______________________________")
    period = f"Drawer of {drawer.clerk}, {spoken(drawer.day)}{'' if count else ' (not yet counted)'}"
    return Printout(
        f"Deposit list {drawer.day.isoformat()} {drawer.clerk}",
        report_pdf(name, "Deposit list", period, listings, closing),
    )
