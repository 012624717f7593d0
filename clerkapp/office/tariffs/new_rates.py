"""Making a rate from its rate sheet, with sample bills to hold against the old system's."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.formats.cells import Cells
from clerkapp.formats.tariffs.clock_hours import hours_in_words, parse_hours
from clerkapp.formats.tariffs.new_rate_form import PRICES, kind_of, new_rate_from, price_of
from clerkapp.formats.tariffs.tariff_toml import write_version
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.tariffs.quotes import sample_bill
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.rules.billing.bill import Charges
from clerkapp.rules.calendar import MONTHS, add_months, spoken
from clerkapp.rules.refusal import Refusal, ask_first
from clerkapp.rules.tariffs.rate_kinds import JUDGED_AT_KWH, odd_price, odd_results
from clerkapp.rules.tariffs.tariff import RateBook, Rider, Version
from clerkapp.store.tariffs import tariffs

SAMPLE_KWH = (500, 1000, 2000)
SAMPLE_KW, SAMPLE_KVA, SAMPLE_HORSEPOWER = 10, 25, 20
_MOST_RIDERS = 3  # that fit the form
_DEAD_OF_NIGHT = frozenset(range(1, 5))  # hours that are on no utility's peak


class SampleRow(NamedTuple):
    label: str
    cents: Sequence[int | None]  # at each of `SAMPLE_KWH`
    is_total: bool = False


def riders_on_offer(book: RateBook) -> list[Rider]:
    """A rider on one group of charges belongs to the rate that has that group."""
    return [rider for rider in book.riders.values() if not rider.group][:_MOST_RIDERS]


def _sample(version: Version, book: RateBook, kwh: int, month: int, today: date) -> Charges:
    use = {"kwh": kwh, "kw": SAMPLE_KW, "kva": SAMPLE_KVA, "horsepower": SAMPLE_HORSEPOWER, "month": month}
    return sample_bill(version, book, {name: str(value) for name, value in use.items()}, today)


def _month_of_another_season(version: Version, month: int) -> int | None:
    seasons: list[tuple[int, ...]] = [(charge.yearly_in,) for charge in version.charges if charge.yearly_in]
    seasons += [*(charge.months for charge in version.charges), *(period.months for period in version.periods)]
    return next((season[0] for season in seasons if season and month not in season), None)


def sample_rows(form: Mapping[str, str], book: RateBook, today: date) -> list[SampleRow]:
    """Bills for this month. They need only the prices, so the rate may have no code, name or date yet."""
    unnamed = {"code": "new", "name": "New", "effective": today.isoformat()}
    version = new_rate_from({**form, **unnamed}, riders_on_offer(book))
    bills = [_sample(version, book, kwh, today.month, today) for kwh in SAMPLE_KWH]
    # The minimum is on the smallest bill alone, and the last block on the largest.
    lines = sorted((line for bill in bills[::-1] for line in bill.lines), key=lambda line: line.kind == "tax")
    amounts = [{line.label: line.amount_cents for line in bill.lines} for bill in bills]
    rows = [SampleRow(label, [own.get(label) for own in amounts]) for label in dict.fromkeys(x.label for x in lines)]
    rows.append(SampleRow("Total", [bill.total_cents for bill in bills], is_total=True))
    if month := _month_of_another_season(version, today.month):
        totals = [_sample(version, book, kwh, month, today).total_cents for kwh in SAMPLE_KWH]
        rows.append(SampleRow(f"Total in {MONTHS[month - 1]}", totals, is_total=True))
    return rows


def _peak_doubts(cells: Cells) -> Iterator[tuple[str, str]]:
    if (price_of(cells, "on_peak") or 0) < (price_of(cells, "off_peak") or 0):
        yield "on_peak", "On-peak energy costs less than off-peak. The two prices may be swapped."
    if _DEAD_OF_NIGHT & (hours := cells.need("peak_hours", parse_hours)):
        yield "peak_hours", f"The peak is {hours_in_words(hours)}. For the afternoon, type pm."


def _date_doubt(effective: date, today: date, *, is_moving_in: bool) -> str | None:
    """An office's first bills are for last month's use, which a rate dated today cannot price."""
    bills_none = f"The rate bills no power that is used before {spoken(effective)}."
    if is_moving_in and effective > add_months(today, -1):
        return f"{bills_none} If your first bills cover earlier days, give it an earlier date."
    return bills_none if effective > add_months(today, 3) else None


def _doubts(cells: Cells, version: Version, book: RateBook, today: date) -> Iterator[tuple[str, str]]:
    for field, charged_by in PRICES.items():
        if (price := price_of(cells, field)) is not None and (doubt := odd_price(charged_by, price)):
            yield field, doubt
    dearest = max(_sample(version, book, JUDGED_AT_KWH, month, today).total_cents for month in range(1, 13))
    yield from (("monthly", doubt) for doubt in odd_results(kind_of(cells), version, dearest))
    if version.periods:
        yield from _peak_doubts(cells)


def add_rate(desk: Desk, form: Mapping[str, str]) -> Version:
    with desk.transaction("supervisor") as books:
        book = load_rate_book(books)
        version = new_rate_from(form, riders_on_offer(book))
        if version.code.lower() in map(str.lower, book.versions):
            raise Refusal(f"there is already a rate {version.code}", "code")
        desk.must_be_near(version.effective, "effective")
        doubts = list(_doubts(Cells(form), version, book, desk.today))
        is_moving_in = not any(stored.has_billed for stored in tariffs.versions(books))
        if doubt := _date_doubt(version.effective, desk.today, is_moving_in=is_moving_in):
            doubts.append(("effective", doubt))
        if doubts:
            ask_first(form, " ".join(doubt for _, doubt in doubts), doubts[0][0])
        toml = write_version(version)
        tariffs.add_version(books, version.code, version.effective, toml)
        trail.record(books, f"tariff {version.code}", {}, {"version": toml})
        return version
