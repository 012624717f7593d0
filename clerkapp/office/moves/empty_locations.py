"""Locations that have had no account for a time, and the use there that is billed to nobody."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, parse_date
from clerkapp.office.desk import Desk
from clerkapp.office.members.new_accounts import must_follow_last_read
from clerkapp.office.printouts import Printout, cooperative_name
from clerkapp.printing.report import report_pdf
from clerkapp.printing.report_parts import Heading, Listing
from clerkapp.rules.calendar import slashed, spoken
from clerkapp.rules.members.account import Account
from clerkapp.rules.metering.usage import Installation, Read, advance
from clerkapp.rules.money import ZERO, figure
from clerkapp.rules.refusal import Refusal
from clerkapp.store.books import Books
from clerkapp.store.members import accounts, landlords, memberships
from clerkapp.store.metering import meters

_HEADINGS = (
    *(Heading("Service address", 3.6), Heading("Meter", 1.5), Heading("Last account", 1.5), Heading("Landlord", 2.2)),
    *(Heading("Empty from", 1.5), Heading("Until", 1.5), Heading("Last read", 1.5), Heading("kWh", 1.2, True)),
)


class Vacancy(NamedTuple):
    last: Account
    until: date | None
    meter: str
    read_on: date | None  # since it was left
    kwh: Decimal
    landlord: str


def _gaps(there: Sequence[Account]) -> Iterator[tuple[Account, date | None]]:
    held = sorted((a for a in there if a.end_date != a.start_date), key=lambda account: account.start_date)
    for last, following in zip(held, [*held[1:], None], strict=False):
        if last.end_date and (following is None or following.start_date > last.end_date):
            yield last, following.start_date if following else None


def _used(installed: Installation, reads: Sequence[Read]) -> Decimal:
    turns = (advance(a.reading, b.reading, installed.meter.dials) or ZERO for a, b in pairwise(reads))
    return sum(turns, ZERO) * installed.meter.multiplier


def _vacancies(books: Books) -> Iterator[Vacancy]:
    there = defaultdict(list)
    for account in accounts.at_locations(books, accounts.ever_closed_at(books)):
        there[account.location_id].append(account)
    gaps = [gap for own in there.values() for gap in _gaps(own)]
    serving = {key: own[-1] for key, own in meters.serving(books, [last.id for last, _ in gaps]).items() if own}
    since = min((last.end_date for last, _ in gaps if last.end_date), default=date.max)
    reads = defaultdict(list)
    for (meter_id, _), read in sorted(meters.reads_since(books, {i.meter_id for i in serving.values()}, since).items()):
        reads[meter_id].append(read)
    lets = landlords.of_locations(books, there.keys())
    owners = memberships.load(books, {let.member_id for let in lets.values()})
    for last, until in gaps:
        if last.end_date and (installed := serving.get(last.id)):
            own = [read for read in reads[installed.meter_id] if last.end_date <= read.date <= (until or date.max)]
            landlord = owners[let.member_id].contact.name if (let := lets.get(last.location_id)) else ""
            read_on = own[-1].date if own[1:] else None
            yield Vacancy(last, until, installed.meter.number, read_on, _used(installed, own), landlord)


def list_vacancies(desk: Desk) -> list[Vacancy]:
    """The most use first. One that has ended is listed only if there was use."""
    with desk.reading() as books:
        found = [one for one in _vacancies(books) if one.kwh or one.until is None]
    return sorted(found, key=lambda one: (-one.kwh, one.last.location.route_order))


def read_empty_meter(desk: Desk, account_id: int, form: Mapping[str, str]) -> None:
    """At the location of this closed account. The form has `date` and `read`."""
    cells = Cells(form)
    desk.must_have_come(day := cells.need("date", parse_date), "date")
    with desk.transaction("billing clerk") as books:
        place = accounts.one(books, account_id).location_id
        there, installed = accounts.at_locations(books, [place]), meters.latest_at(books, place)
        if installed is None or any(account.end_date is None for account in there):
            raise Refusal("This location is no longer empty. Key its read under Reads.")
        if day <= (left := max(account.end_date or date.max for account in there)):
            raise Refusal(f"it has been empty since {spoken(left)}, so the read must be later", "date")
        reading = records.must_fit_dials(cells.need("read", records.parse_reading), installed.meter, "read")
        try:
            is_there = must_follow_last_read(books, installed, day, reading)
        except Refusal as refusal:
            raise Refusal(str(refusal), "read") from None
        meters.add_reads(books, [] if is_there else [(installed.meter_id, Read(day, reading))])


def print_vacancies(desk: Desk) -> Printout:
    found = list_vacancies(desk)
    rows = [
        (
            *(one.last.location.service_address, one.meter, one.last.number, one.landlord),
            *(slashed(day) if day else "" for day in (one.last.end_date, one.until, one.read_on)),
            figure(one.kwh) if one.read_on else "Not read",
        )
        for one in found
    ]
    total = ("Total", *[""] * 6, figure(sum((one.kwh for one in found), ZERO)))
    with desk.reading() as books:
        name = cooperative_name(books)
    tables, none = (
        [Listing("Empty locations", _HEADINGS, rows, total)] * bool(rows),
        ["No location is empty."] * (not rows),
    )
    pdf = report_pdf(name, "Use that is billed to nobody", f"As of {spoken(desk.today)}", tables, none)
    return Printout(f"Empty locations {desk.today.isoformat()}", pdf)
