"""A route's reading sheet, for a meter reader to carry or to fill in. Filled in, the file imports as reads."""

from datetime import date
from itertools import groupby

from clerkapp.formats.exports import Sheet
from clerkapp.office.desk import Desk
from clerkapp.office.metering.reads import reading_sheet
from clerkapp.office.printouts import Printout, cooperative_name
from clerkapp.printing.report import report_pdf
from clerkapp.printing.report_parts import Heading, Listing
from clerkapp.rules.calendar import slashed, spoken
from clerkapp.rules.metering.usage import on_dials
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted

_HEADINGS = (
    *(Heading("Stop", 3, True), Heading("Account", 5), Heading("Name and service address", 17), Heading("Meter", 7)),
    *(Heading("Last read", 6, True), Heading("Read", 8, True), Heading("kW", 5, True)),
)
_COLUMNS = (
    "route",
    "stop",
    "account",
    "name",
    "service address",
    "meter",
    "last read on",
    "last read",
    "date",
    "read",
    "kw",
)
_RECEIVED = ("last received", "received")


def print_reading_sheet(desk: Desk, day: date, route: str | None = None) -> Printout:
    """With no route, every route, each on its own pages."""
    stops = [stop for stop in reading_sheet(desk, day) if route in (None, stop.account.location.route)]
    if not stops:
        raise Refusal(f"No meter{f' of route {route}' * bool(route)} is in service before {spoken(day)}.")
    listings, rows, has_received = list[Listing](), [], any(stop.has_received for stop in stops)
    for name, own in groupby(stops, key=lambda stop: stop.account.location.route):
        lines = []
        for stop in own:
            account = stop.account
            place = stop.account.location
            last = on_dials(stop.previous.reading, stop.meter.dials)
            who = f"{account.contact.name}\n{place.service_address}"
            back = None if stop.previous.received is None else on_dials(stop.previous.received, stop.meter.dials)
            second = f"\nReceived {back or ''}" * stop.has_received
            blanks = ("\n_______________" * (1 + stop.has_received), "\n________" * stop.needs_kw)
            lines.append(
                (
                    str(place.stop or ""),
                    account.number,
                    who,
                    stop.meter.number,
                    f"{last}\n{slashed(stop.previous.date)}{second}",
                    *blanks,
                )
            )
            known = (name, place.stop, account.number, account.contact.name, place.service_address, stop.meter.number)
            rows.append((*known, stop.previous.date, last, day, None, None, *(back, None) * has_received))
        total = ("", "", counted(len(lines), "meter"), "", "", "", "")
        listings.append(
            Listing(f"Route {name}" if name else "No route", _HEADINGS, lines, total, starts_page=bool(listings))
        )
    with desk.reading() as books:
        cooperative = cooperative_name(books)
    title = f"Reading sheet {f'route {route} ' * bool(route)}{day.isoformat()}"
    return Printout(
        title,
        report_pdf(cooperative, "Reading sheet", f"For {spoken(day)}", listings),
        sheets=[Sheet("Reads", _COLUMNS + _RECEIVED * has_received, rows)],
    )
