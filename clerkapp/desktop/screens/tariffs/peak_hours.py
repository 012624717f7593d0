"""The power supplier's peak hours, which the office enters each month for rates that bill coincident demand."""

from collections.abc import Sequence
from datetime import date
from itertools import groupby

from clerkapp.desktop.screens.billing.rebill import rebill_waiting
from clerkapp.desktop.screens.members.account_forms import CORRECTING
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.formats.tariffs.clock_hours import hours_in_words
from clerkapp.office.metering.peak_hours import MOST_PEAKS, set_peak_hours
from clerkapp.office.tariffs import rates
from clerkapp.rules.calendar import add_months, month_and_day, month_and_year
from clerkapp.rules.tariffs.coincident import PeakHour

Month = tuple[date, Sequence[PeakHour]]
_MONTHS_OFFERED = 25


def _by_day(hours: Sequence[PeakHour]) -> list[tuple[date, str]]:
    return [(day, hours_in_words([one.hour for one in own])) for day, own in groupby(hours, key=lambda one: one.day)]


_COLUMNS: list[Column[Month]] = [
    Column("Month", lambda row: row[0], shown_as=month_and_year),
    Column("Peak hours", lambda row: "; ".join(f"{month_and_day(d)}, {h}" for d, h in _by_day(row[1])), "wide"),
]


def _enter(screen: Screen, month: date) -> None:
    stored, this_month = rates.rate_book(screen.shell.desk).peak_hours, screen.shell.today().replace(day=1)
    months = sorted({month, *(add_months(this_month, -back) for back in range(_MONTHS_OFFERED))}, reverse=True)
    fields = [Field("month", "Month", "choice", choices={one.isoformat(): month_and_year(one) for one in months})]
    for n in range(MOST_PEAKS):
        fields.append(Field(f"date{n}", f"Day {n + 1}", "date", "if there is another" * bool(n)))
        fields.append(Field(f"hours{n}", f"Hours {n + 1}", "short", "such as 5pm-6pm" * (not n)))

    def submit(typed: dict[str, str]) -> None:
        touched = set_peak_hours(screen.shell.desk, typed)
        screen.report("Saved.")
        if touched:
            rebill_waiting(screen, touched, typed["reason"].strip())

    def follow(field: str) -> None:
        if field == "month":
            days = _by_day(stored.get(date.fromisoformat(form.value("month")), ()))
            for n, (day, hours) in enumerate([*days, *[("", "")] * (MOST_PEAKS - len(days))]):
                form.fill({f"date{n}": day, f"hours{n}": hours})

    intro = "Copy them from the power bill. The hour ending at 18 is 5pm-6pm. Several hours are averaged."
    dialog = screen.ask(
        "The supplier's peak", [Section("", [*fields, CORRECTING])], {"month": month.isoformat()}, submit, intro=intro
    )
    form = dialog.form
    follow("month")
    form.edited.connect(follow)
    dialog.take_as_unedited()
    form.focus("date0")


def peak_listing(screen: Screen) -> Listing[Month]:
    def enter_last_month() -> None:
        _enter(screen, add_months(screen.shell.today().replace(day=1), -1))

    empty = "Needed only for a rate that bills demand at the power supplier's peak, from interval data."
    tools = [look.button("&Enter a month…", enter_last_month)]
    return Listing(screen.shell, "Peak hours", _COLUMNS, empty, choose=lambda row: _enter(screen, row[0]), tools=tools)
