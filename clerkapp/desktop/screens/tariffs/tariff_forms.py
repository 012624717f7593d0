"""The dialogs of the Tariffs screen: two versions compared, a fee, a rider's value and a municipal tax."""

from itertools import zip_longest

from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import dialogs
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.members import fees
from clerkapp.office.tariffs import rates
from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import from_cents
from clerkapp.rules.tariffs.fees import ListedFee
from clerkapp.rules.tariffs.rate_sheet import rate_sheet
from clerkapp.rules.tariffs.tariff import Version, rider_value_in_words


def compare_versions(screen: Screen, one: Version, other: Version) -> None:
    sheets = [dict(rate_sheet(version)) for version in (one, other)]
    rows = [
        (heading, left, right)
        for heading in sheets[0] | sheets[1]
        for left, right in zip_longest(sheets[0].get(heading, ()), sheets[1].get(heading, ()), fillvalue="")
    ]
    first, second = (f"{version.code} from {spoken(version.effective)}" for version in (one, other))
    columns: list[Column[tuple[str, str, str]]] = [
        Column("Part", lambda row: row[0]),
        Column(first, lambda row: row[1], "wide"),
        Column(second, lambda row: row[2], "wide"),
        Column("Change", lambda row: "Differs" * (row[1] != row[2])),
    ]
    listing = Listing(screen.shell, "Versions compared", columns, "")
    listing.model.tone = lambda row: "warning" if row[1] != row[2] else None
    listing.set_records(rows)
    listing.setMinimumSize(1080, 440)
    dialogs.Dialog(screen, "Compare two versions", "Close", lambda: None, cancel="").present(listing, grow=listing)


def edit_listed_fee(screen: Screen, fee: ListedFee | None) -> None:
    fields = [
        Field("name", "Name"),
        Field("amount", "Usual amount", "short", "blank if it varies"),
        Field("is_monthly", "Charged each month", "flag"),
    ]
    values = fee._asdict() | {"amount": fee.amount_cents and from_cents(fee.amount_cents)} if fee else {}
    screen.ask(
        "Fee", [Section("", fields)], values, lambda form: fees.save_listed_fee(screen.shell.desk, form, fee), "Saved."
    )


def enter_rider_value(screen: Screen) -> None:
    desk = screen.shell.desk
    book, warnings = rates.rate_book(desk), list[str | None]()
    choices = {code: f"{code}, {rider.label}" for code, rider in sorted(book.riders.items())}
    fields = [
        Field("rider", "Rider", "choice", choices=choices),
        Field("effective", "Takes effect", "date"),
        Field("value", "Value", "short"),
    ]
    intro = "A value lasts until the next one. Use a minus sign for a credit."
    dialog = screen.ask(
        "Rider value",
        [Section("", fields)],
        {"effective": desk.today.replace(day=1)},
        lambda form: warnings.append(rates.set_rider_value(desk, form)),
        intro=intro,
    )

    def explain() -> None:
        if rider := book.riders.get(dialog.form.value("rider")):
            now = book.rider_value(rider.code, desk.today)
            unit = "dollars per kWh" if rider.form == "per_kwh" else "percent"
            dialog.form.hint("value", unit + (f"; now {rider_value_in_words(rider, now.value)}" if now else ""))

    explain()
    dialog.form.edited.connect(explain)
    dialog.accepted.connect(
        lambda: screen.report(f"Saved. {warnings[0]}", "warning") if warnings[0] else screen.report("Saved.")
    )


def enter_municipal_tax(screen: Screen) -> None:
    desk = screen.shell.desk
    about = [
        Field("municipality", "Municipality"),
        Field("effective", "Takes effect", "date"),
        Field("percent", "Percent of charges", "short", "0 ends the tax"),
    ]
    blocks = [
        Field(
            f"block{n}",
            "The rest" if size is None else f"{'Next' if n else 'First'} {size:,} kWh",
            "short",
            "cents per kWh",
        )
        for n, size in enumerate(rates.MUNICIPAL_BLOCK_KWH)
    ]
    sections = [Section("The tax", about), Section("Or, by monthly block", blocks)]
    screen.ask(
        "Municipal tax",
        sections,
        {"effective": desk.today.replace(day=1)},
        lambda form: rates.set_municipal_tax(desk, form),
        "Saved.",
    )
