"""The forms for a tariff version, a rider's value and a municipal tax."""

from collections.abc import Iterator

from clerkapp.desktop.screens.screen import REASON, Screen
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.formats import tariff_toml
from clerkapp.formats.cells import Cells
from clerkapp.office import fees, tariffs
from clerkapp.rules.calendar import add_months
from clerkapp.rules.fees import ListedFee
from clerkapp.rules.money import from_cents
from clerkapp.rules.tariff import CHARGE_UNITS, Version
from clerkapp.rules.unusual import rider_value_in_words

_TAKES_EFFECT = {"day_of_use": "Power used from that day", "bill_date": "Bills dated from that day"}


def _version_sections(version: Version) -> Iterator[Section]:
    """A field's name is its path in the tariff format."""
    about = [
        Field("effective", "Takes effect", "date"),
        Field("takes_effect", "Applies to", "choice", choices=_TAKES_EFFECT),
        Field("name", "Name"),
    ]
    yield Section("Version", about, "Prices")
    prices = [
        Field(f"charges[{n}].price", c.label.replace("&", "&&"), "short", f"dollars per {CHARGE_UNITS[c.kind]}")
        for n, c in enumerate(version.charges)
    ]
    yield Section("Prices", prices, "Prices")

    terms = [
        Field("minimum.per_kva", "Minimum per kVA", "short", "dollars"),
        Field("minimum.above_kva", "For transformers above", "short", "kVA"),
    ]
    if version.power_factor:
        terms += [
            Field("power_factor.required_percent", "Required power factor", "short", "%"),
            Field("power_factor.notice_days", "Notice", "short", "days"),
        ]
    if version.primary_discount:
        terms += [
            Field("primary_discount.percent", "Primary-voltage discount", "short", "%"),
            Field("primary_discount.on_other_fees", "The discount applies to other fees too", "flag"),
        ]
    yield Section("Minimum and demand", terms, "Terms")
    money = []
    if version.late_fee:
        bases = {"unpaid_part": "The unpaid part", "whole_bill": "The whole bill (net and gross)"}
        money += [
            Field("late_fee.percent", "Late fee", "short", "%"),
            Field("late_fee.base", "Late fee is on", "choice", choices=bases),
        ]
    if version.state_tax:
        bases = {"energy_charge": "The energy charge", "all_charges": "All charges"}
        money += [
            Field("state_tax.per_kwh", "State tax, the lesser of", "short", "dollars per kWh"),
            Field("state_tax.percent", "And of", "short", "%"),
            Field("state_tax.base", "That percent is of", "choice", choices=bases),
        ]
    yield Section("Late fee and tax", money, "Terms")

    for n, rider in enumerate(version.riders):
        forms = {"per_kwh": "Dollars per kWh", "percent": f"A percent of {rider.group or 'all'} charges"}
        fields = [
            Field(f"riders[{n}].form", f"{rider.code} is", "choice", choices=forms),
            Field(f"riders[{n}].toward_minimum", f"{rider.code} counts toward the minimum", "flag"),
        ]
        yield Section(rider.label, fields, "Riders")


def edit_version(screen: Screen, version: Version, *, is_new: bool) -> None:
    desk, values = screen.shell.desk, tariff_toml.by_path(version)
    if is_new:
        values["effective"] = add_months(max(desk.today, version.effective).replace(day=1), 1)

    def save(form: dict[str, str]) -> None:
        tariffs.save_version(desk, tariff_toml.amended(version, form), None if is_new else version.effective)

    title = f"New version of {version.code}" if is_new else f"Edit {version.code}"
    screen.ask(title, list(_version_sections(version)), values, save, f"Saved the version of {version.code}.")


def correct_version(screen: Screen, version: Version) -> None:
    def save(form: dict[str, str]) -> None:
        reason = Cells(form).reason()
        tariffs.correct_version(
            screen.shell.desk, tariff_toml.amended(version, {k: v for k, v in form.items() if k != "reason"}), reason
        )

    about, *rest = _version_sections(version)
    sections = [about._replace(fields=[REASON, *about.fields[1:]]), *rest]
    intro = "For a version that was mistyped. The old one stays on record, and no bill changes until it is rebilled."
    done = "Corrected. To mend the bills that it priced, go to Billing, Posted runs, and choose Rebill this run."
    screen.ask(f"Correct {version.code}", sections, tariff_toml.by_path(version), save, done, intro=intro)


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
    book, warnings = tariffs.rate_book(desk), list[str | None]()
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
        lambda form: warnings.append(tariffs.set_rider_value(desk, form)),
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
        for n, size in enumerate(tariffs.MUNICIPAL_BLOCK_KWH)
    ]
    sections = [Section("The tax", about), Section("Or, by monthly block", blocks)]
    screen.ask(
        "Municipal tax",
        sections,
        {"effective": desk.today.replace(day=1)},
        lambda form: tariffs.set_municipal_tax(desk, form),
        "Saved.",
    )
