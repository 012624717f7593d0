"""An account and its rate: interval data, time-of-use registers, and what other rates would have cost."""

from collections.abc import Sequence
from pathlib import Path

from clerkapp.desktop.screens.members.account_forms import CORRECTING, edit
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.files import choose_file
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.inquiry.lookup import AccountPage
from clerkapp.office.metering import interval_import
from clerkapp.office.tariffs import quotes
from clerkapp.office.tariffs.quotes import Comparison
from clerkapp.rules.calendar import spoken
from clerkapp.rules.metering.unusual_use import PastUse
from clerkapp.rules.money import ZERO, figure
from clerkapp.rules.wording import counted


def import_intervals(screen: Screen, page: AccountPage) -> None:
    meter = page.installations[-1].meter.number

    def take(path: Path) -> None:
        screen.run_asking(
            path.name,
            lambda desk, answers: interval_import.import_intervals(desk, meter, path, answers),
            lambda done: screen.report_news(f"Imported {counted(done[0], 'day')} for meter {meter}.", done[1]),
            {},
        )

    choose_file(
        screen, f"Interval data for meter {meter}", {"Spreadsheet or Green Button": "csv xml txt xlsx xls"}, take
    )


def enter_registers(screen: Screen, page: AccountPage) -> None:
    installed, version = page.installations[-1], page.version
    stored = interval_import.registers_of(screen.shell.desk, installed.meter_id)
    with_demand = {c.period for c in version.charges if c.kind == "demand"}
    fields = [Field("date", "Read on", "date")]
    for name in dict.fromkeys(version.period_names("energy") + version.period_names("demand")):
        last = max(
            ((day, register) for (day, own), register in stored.items() if own == name),
            default=None,
            key=lambda pair: pair[0],
        )
        fields.append(
            Field(
                f"read {name}",
                f"{name.replace('&', '&&')} read",
                "short",
                f"{last[1].reading} on {spoken(last[0])}" if last else "",
            )
        )
        fields += [Field(f"kw {name}", f"{name.replace('&', '&&')} kW", "short")] * (name in with_demand)
        fields += [Field(f"received {name}", f"{name.replace('&', '&&')} received", "short")] * page.has_received
    intro = "Enter these for the start read's date, and then with each read of the total register."
    edit(
        screen,
        page,
        "Period registers",
        [Section("", [*fields, CORRECTING])],
        {"date": installed.reads[-1].date},
        interval_import.enter_registers,
        intro,
    )


def compare_rates(screen: Screen, page: AccountPage) -> None:
    def show(found: tuple[Sequence[PastUse], Sequence[Comparison]]) -> None:
        uses, rows = found
        own = next((row.total_cents for row in rows if row.is_own), None)
        columns: list[Column[Comparison]] = [
            Column("Rate", lambda row: row.version.code),
            Column("Name", lambda row: row.version.name),
            Column("Would cost", lambda row: row.total_cents, "money"),
            Column(
                "Difference",
                lambda row: None if row.is_own or own is None or row.total_cents is None else row.total_cents - own,
                "money",
            ),
            Column(
                "Note", lambda row: row.note or "Its rate now" * row.is_own or "Prepaid" * row.version.prepaid, "wide"
            ),
        ]
        listing = Listing(screen.shell, "Rates compared", columns, "")
        listing.model.is_bold = lambda row: row.is_own
        listing.set_records(rows)
        listing.setMinimumSize(780, 220)
        used = (
            f"{figure(sum((use.kwh for use in uses), ZERO))} kWh from {spoken(uses[0].start)} to {spoken(uses[-1].end)}"
        )
        words = look.label(
            f"{used}, at today's version of each rate that this account may take, with riders and taxes.", wrap=True
        )
        dialogs.Dialog(screen, f"Compare rates: {page.account.number}", "Close", lambda: None, cancel="").present(
            words, listing, grow=listing
        )

    screen.run(lambda desk: quotes.compare_rates(desk, page.account.id), show)
