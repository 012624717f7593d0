"""Tariff versions, rider values and municipal taxes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, number, parse_date, words
from clerkapp.formats.tariffs.tariff_toml import read_version, write_version
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.rules.calendar import spoken
from clerkapp.rules.refusal import Refusal, ask_first
from clerkapp.rules.tariffs.odd_prices import unusual_rider_value
from clerkapp.rules.tariffs.tariff import MunicipalTax, RateBook, Rider, RiderValue, Version
from clerkapp.rules.wording import counted
from clerkapp.store.billing import bills
from clerkapp.store.books import Books
from clerkapp.store.members import accounts
from clerkapp.store.metering import supplier_peaks
from clerkapp.store.tariffs import devices, generation, tariffs

# The sizes of the ten blocks of 65 ILCS 5/8-11-2. Each municipality sets its own price for each.
MUNICIPAL_BLOCK_KWH = (
    2_000,
    48_000,
    50_000,
    400_000,
    500_000,
    2_000_000,
    2_000_000,
    5_000_000,
    10_000_000,
    None,
)
_USUAL_BLOCK_CENTS = (Decimal("0.02"), Decimal(1))
_SMALLEST_PERCENT, _RIDER_IN_CENTS = Decimal("0.2"), Decimal("0.25")


class Listed(NamedTuple):
    version: Version
    has_billed: bool
    retired: bool


class RiderListing(NamedTuple):
    rider: Rider
    value: RiderValue
    stands: bool
    entered_by: str


def load_rate_book(books: Books) -> RateBook:
    versions: dict[str, list[Version]] = defaultdict(list)
    for stored in tariffs.versions(books):
        versions[stored.code].append(read_version(stored.toml))
    riders: dict[str, dict[date, RiderValue]] = defaultdict(dict)
    for value, _ in tariffs.rider_records(books):
        riders[value.rider][value.effective] = value
    taxes = defaultdict(list)
    for tax in tariffs.municipal_taxes(books):
        taxes[tax.municipality.casefold()].append(tax)
    rider_values = {code: list(dated.values()) for code, dated in riders.items()}
    return RateBook(
        dict(versions),
        rider_values,
        dict(taxes),
        tariffs.retired(books),
        devices.prices(books),
        supplier_peaks.by_month(books),
        generation.plans(books),
    )


def rate_book(desk: Desk) -> RateBook:
    with desk.reading() as books:
        return load_rate_book(books)


def list_versions(desk: Desk) -> list[Listed]:
    with desk.reading() as books:
        retired = tariffs.retired(books)
        return [Listed(read_version(v.toml), v.has_billed, v.code in retired) for v in tariffs.versions(books)]


def _remove(books: Books, code: str, effective: date) -> None:
    for stored in tariffs.versions(books):
        if (stored.code, stored.effective) == (code, effective) and stored.has_billed:
            raise Refusal(
                f"The version of {code} from {spoken(effective)} has priced bills, so it stays as it is. "
                "Add a version with a new date."
            )
    tariffs.remove_unbilled_version(books, code, effective)


def save_version(desk: Desk, version: Version, replacing: date | None = None) -> bool:
    """Add a dated version, or replace one that has priced no bill. False if it was already there."""
    desk.must_be_near(version.effective, "effective")
    with desk.transaction("supervisor") as books:
        book = load_rate_book(books)
        others = [v for v in book.versions.get(version.code, ()) if v.effective != replacing]
        if version in others and replacing is None:
            return False
        if any(other.effective == version.effective for other in others):
            raise Refusal(f"{version.code} already has a version from {spoken(version.effective)}", "effective")
        in_use = book.versions.get(version.code, ()) if accounts.ever_on_rates(books, [version.code], None) else others
        for kind, fixed_by in (("prepaid", others), ("unmetered", in_use)):
            if any(getattr(other, kind) != getattr(version, kind) for other in fixed_by):
                raise Refusal(f"every version of {version.code} must be {kind}, or none", kind)
        if replacing is not None:
            _remove(books, version.code, replacing)
        toml = write_version(version)
        tariffs.add_version(books, version.code, version.effective, toml)
        old = next((write_version(v) for v in book.versions.get(version.code, ()) if v.effective == replacing), None)
        trail.record(books, f"tariff {version.code}", {"version": old}, {"version": toml})
    return True


def correct_version(desk: Desk, version: Version, reason: str) -> None:
    """Put a mended version in the place of a mistyped one of the same date, which stays on record for its bills."""
    with desk.transaction("supervisor") as books:
        old = next(v for v in load_rate_book(books).versions[version.code] if v.effective == version.effective)
        if (old.prepaid, old.unmetered) != (version.prepaid, version.unmetered):
            raise Refusal("A correction cannot make a rate prepaid or unmetered, or stop it being so.")
        if old != version:
            key = (version.code, version.effective)
            has_billed = any(stored[:2] == key and stored.has_billed for stored in tariffs.versions(books))
            tariffs.add_version(books, *key, write_version(version))
            if has_billed:  # or deleting the correction would bring the mistyped prices back
                tariffs.mark_billed(books, [key])
            trail.record(
                books,
                f"tariff {version.code}",
                {"version": write_version(old)},
                {"version": write_version(version)},
                reason,
            )


def remove_version(desk: Desk, version: Version) -> None:
    with desk.transaction("supervisor") as books:
        if len(load_rate_book(books).versions[version.code]) == 1:
            if accounts.ever_on_rates(books, [version.code], None):
                raise Refusal(
                    f"This is the only version of {version.code}, which accounts have had. Retire it instead."
                )
            tariffs.set_retired(books, version.code, False)  # or a new rate with this code would start retired
        _remove(books, version.code, version.effective)
        trail.record(books, f"tariff {version.code}", {"version": write_version(version)}, {"version": None})


def set_retired(desk: Desk, code: str, retired: bool) -> None:
    """A retired rate takes no new accounts. Those already on it still bill."""
    with desk.transaction("supervisor") as books:
        retire_in(books, code, retired)


def retire_in(books: Books, code: str, retired: bool) -> None:
    trail.record(books, f"tariff {code}", {"retired": code in tariffs.retired(books)}, {"retired": retired})
    tariffs.set_retired(books, code, retired)


def list_rider_values(desk: Desk) -> list[RiderListing]:
    with desk.reading() as books:
        found, riders = tariffs.rider_records(books), load_rate_book(books).riders
    standing = {record.value[:2]: record for record in found}
    listed = [
        RiderListing(riders[r.value.rider], r.value, standing[r.value[:2]] is r, r.entered_by)
        for r in reversed(found)
        if r.value.rider in riders
    ]
    return sorted(listed, key=lambda row: row.value.effective, reverse=True)


def add_rider_values(books: Books, book: RateBook, values: Sequence[RiderValue]) -> None:
    for new in values:
        old, field = book.rider_value(new.rider, new.effective), f"value from {new.effective}"
        trail.record(books, f"rider {new.rider}", {field: old and old.value}, {field: new.value})
    tariffs.add_rider_values(books, values)


def set_rider_value(desk: Desk, form: Mapping[str, str]) -> str | None:
    """Returns a warning if the value looks mistyped."""
    with desk.transaction("billing clerk") as books:
        book = load_rate_book(books)
        value = records.rider_value_from(Cells(form), book)
        desk.must_be_near(value.effective, "effective")
        if book.riders[value.rider].form == "per_kwh" and abs(value.value) >= _RIDER_IN_CENTS:
            ask_first(form, f"${value.value} a kWh looks like cents. The field takes dollars.", "value")
        if book.rider_value(value.rider, value.effective) != value:
            add_rider_values(books, book, [value])
        return unusual_rider_value(book.riders[value.rider], value, book)


def set_municipal_tax(desk: Desk, form: Mapping[str, str]) -> None:
    """A percent, or `block0` to `block9` in cents per kWh."""
    cells = Cells(form)
    name, effective = cells.need("municipality", words(40)), cells.need("effective", parse_date)
    percent = cells.optional("percent", lambda text: number(0, 25)(text.removesuffix("%")))
    fields = [f"block{place}" for place in range(len(MUNICIPAL_BLOCK_KWH))]
    blocks: tuple[tuple[Decimal | None, Decimal], ...] = ()
    if any(cells.text(field) for field in fields):
        if percent is not None:
            raise Refusal("give a percent or the blocks, not both", "percent")
        sizes = (None if size is None else Decimal(size) for size in MUNICIPAL_BLOCK_KWH)
        blocks = tuple(
            (size, cells.need(field, number(0, 5, 5)) / 100) for size, field in zip(sizes, fields, strict=True)
        )
    elif percent is None:
        raise Refusal("give a percent or the blocks; a percent of 0 ends the tax", "percent")
    desk.must_be_near(effective, "effective")
    if percent and percent < _SMALLEST_PERCENT:
        ask_first(form, f"{percent}% is very little. For 5%, type 5.", "percent")
    for field, (_, price) in zip(fields, blocks, strict=False):
        if price and not _USUAL_BLOCK_CENTS[0] <= price * 100 <= _USUAL_BLOCK_CENTS[1]:
            ask_first(form, f"The field takes cents, and {cells.text(field)} is odd: the law's highest is 0.61.", field)
    with desk.transaction("supervisor") as books:
        new, old = MunicipalTax(name, effective, percent, blocks), load_rate_book(books).municipal_tax(name, effective)
        field = f"from {effective}"
        trail.record(books, f"tax {name}", {field: old and old.in_words}, {field: new.in_words})
        tariffs.add_municipal_tax(books, new)


def notes_on_saving(desk: Desk, version: Version) -> list[str]:
    with desk.reading() as books:
        count = bills.count_reaching(books, version)
    notes = [f"Its date reaches back over {counted(count, 'bill')}. None changes until its run is rebilled."]
    unused = ["With no meter, its energy charges bill nothing. A light's price is in the list under Lights."]
    return notes * bool(count) + unused * (version.unmetered and "energy" in version.kinds)
