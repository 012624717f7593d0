"""What was brought from an old system, to check against its reports; and sample files to start from."""

from collections import Counter
from collections.abc import Collection
from datetime import date
from pathlib import Path
from typing import NamedTuple

from clerkapp.office.desk import Desk
from clerkapp.office.files import save_file
from clerkapp.office.printouts import Printout, cooperative_name
from clerkapp.printing.report import Heading, Listing, report_pdf
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger import FUND_NAMES, FUNDS
from clerkapp.rules.money import ZERO, dollars, figure
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import listed
from clerkapp.shipped import RESOURCES
from clerkapp.store import accounts, ledger, meters, old_use


class ControlTotal(NamedTuple):
    name: str
    items: int
    total: str = ""


def control_totals(desk: Desk) -> list[ControlTotal]:
    with desk.reading() as books:
        everyone, opening = accounts.load(books), ledger.opening_balances(books).values()
        serving = meters.serving(books, all_reads=True)
        brought = {fund: ledger.brought_in(books, fund) for fund in FUNDS}
        uses = [use for own in old_use.since(books, None, date.min).values() for use, _ in own]
    first_meters = [serving[account.id][0] for account in everyone]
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
