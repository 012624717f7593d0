"""What use would cost on a rate. Nothing here posts or stores anything."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple, TypeVar

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, number, whole
from clerkapp.office.desk import Desk
from clerkapp.office.tariffs.pricing_inputs import load_facts
from clerkapp.office.tariffs.qualifying import open_kva
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.rules.billing.bill import Charges, Facts, charges_as_read, charges_for
from clerkapp.rules.calendar import DAY, add_months, days_between
from clerkapp.rules.members.account import Account, Contact, Location, Profile, Terms
from clerkapp.rules.metering.unusual_use import PastUse
from clerkapp.rules.metering.usage import DayLoad, Installation, Meter, Read, last_meter
from clerkapp.rules.money import ZERO, round_to
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Held, Refusal
from clerkapp.rules.tariffs.eligibility import Applicant, why_not
from clerkapp.rules.tariffs.tariff import RateBook, Version
from clerkapp.store import settings
from clerkapp.store.billing import bills
from clerkapp.store.books import Books, Ids
from clerkapp.store.members import accounts
from clerkapp.store.prepaid import prepaid

NO_RIDERS = RateBook({}, {}, {})
_NO_FIGURES = Read(date.min, ZERO)
Span = TypeVar("Span")


class Comparison(NamedTuple):
    version: Version
    is_own: bool
    total_cents: int | None
    note: str = ""


def always(book: RateBook, versions: Sequence[Version]) -> RateBook:
    """A book in which this rate's first version reaches back for ever. For a what-if, and never for a bill."""
    return replace(book, versions={versions[0].code: [replace(versions[0], effective=date.min), *versions[1:]]})


def service_from(cells: Cells, versions: Sequence[Version]) -> Terms:
    """From `kva`, `phase` and `horsepower`, as far as the rate needs them."""
    code, kva = versions[0].code, cells.optional("kva", records.parse_kva)
    if kva is None and any("capacity" in version.kinds for version in versions):
        raise Refusal(f"Rate {code} charges by transformer size, so it needs the kVA.", "kva")
    horsepower = cells.optional("horsepower", records.parse_horsepower)
    if horsepower is None and any(version.goes_by_horsepower for version in versions):
        raise Refusal(f"Rate {code} charges by horsepower, so it needs that.", "horsepower")
    return Terms(date.min, code, kva or ZERO, cells.get("phase", records.parse_phase, 1), horsepower=horsepower)


def _in_turn(facts: Facts, spans: Iterable[Span], price: Callable[[Facts, Span], Charges]) -> list[Charges]:
    """Each leans on those before it, and not on what the account was really billed."""
    found, facts = [], facts._replace(earlier=())
    for span in spans:
        found.append(price(facts, span))
        facts = facts.after(found[-1])
    return found


def quote(
    versions: Sequence[Version],
    days: Mapping[date, DayLoad],
    terms: Terms | None = None,
    book: RateBook = NO_RIDERS,
    figures: Read = _NO_FIGURES,
) -> list[Charges]:
    """Each calendar month of these days, which must have no gap. `figures` has any that intervals cannot give."""
    start, priced, terms = min(days), always(book, versions), terms or service_from(Cells({}), versions)
    months = [list(own) for _, own in groupby(sorted(days), key=attrgetter("year", "month"))]
    reads = [Read(start, ZERO)]
    for own in months:
        reads.append(figures._replace(date=own[-1] + DAY, reading=sum([days[d].kwh for d in own], reads[-1].reading)))
    nobody = (Contact("", "", "", "", ""), Location(""), Profile(), (terms._replace(effective=start),))
    account = Account(0, "", 0, "", 0, start, None, start, False, "on", start, False, *nobody)
    facts = Facts(account, [Installation(0, 0, start, None, Meter("", dials=15), reads, days)])
    try:
        # Riders go by each month's last day, so that next month's value does not reach back.
        return _in_turn(
            facts, months, lambda so_far, own: charges_as_read(so_far, own[0], own[-1] + DAY, own[-1], priced, Policy())
        )
    except Held as cause:
        raise Refusal(str(cause)) from None


def sample_bill(version: Version, book: RateBook, form: Mapping[str, str], today: date) -> Charges:
    """The form's `kwh`, spread evenly over the hours of its `month`, with a demand of `kw` in each."""
    cells = Cells(form)
    kwh, kw = cells.need("kwh", number(0, 10**8, 0)), cells.get("kw", records.parse_kw, ZERO)
    first = date(today.year, cells.need("month", whole(1, 12)), 1)
    dates = days_between(first, add_months(first, 1))
    so_far = [round_to(kwh * hour / (24 * len(dates)), 0) for hour in range(24 * len(dates) + 1)]
    hourly = [after - before for before, after in pairwise(so_far)]
    days = {
        day: DayLoad(so_far[24 * n + 24] - so_far[24 * n], kw, tuple(hourly[24 * n : 24 * n + 24]), (kw,) * 24, 15)
        for n, day in enumerate(dates)
    }
    riders = {
        code: [value._replace(effective=date.min)]
        for code in book.rider_values
        if (value := book.rider_value(code, today))
    }
    figures = _NO_FIGURES._replace(coincident_kw=kw, kvar=cells.get("kvar", records.parse_kw, ZERO))
    return quote([version], days, service_from(cells, [version]), replace(book, rider_values=riders), figures)[0]


def last_year(books: Books, ids: Ids, today: date) -> dict[int, list[PastUse]]:
    """Each account's billed periods and whole prepaid months, back to twelve months before its latest."""
    since = add_months(today, -15)
    uses = bills.past_use(books, ids, since, with_old_system=False)
    for account_id, months in prepaid.past_use(books, ids).items():
        uses[account_id] = sorted(
            [*uses[account_id], *(month for month in months if month.start >= since and month.end.day == 1)]
        )
    return {
        key: [use for use in own if use.start >= add_months(own[-1].end, -12) - 15 * DAY]
        for key, own in uses.items()
        if own
    }


def charges_on(facts: Facts, uses: Sequence[PastUse], book: RateBook, policy: Policy) -> list[Charges]:
    """These periods on the one rate of a book made by `always`. Raises Held if they cannot be priced on it."""
    (code,) = book.versions
    on_rate = facts._replace(
        account=facts.account._replace(terms=tuple(terms._replace(rate=code) for terms in facts.account.terms))
    )
    return _in_turn(
        on_rate,
        uses,
        lambda so_far, use: charges_for(
            so_far, use.start, use.end, use.end, book, policy, billed_kwh=use.kwh, takes_long_intervals=True
        ),
    )


def caveat_of(priced: Iterable[Charges]) -> str:
    """What a reader must know of these figures, if anything."""
    return next((charges.too_long.caveat for charges in priced if charges.too_long), "")


def compare_rates(desk: Desk, account_id: int) -> tuple[list[PastUse], list[Comparison]]:
    """The last twelve months at today's version of each rate that the account may take, cheapest first."""
    with desk.reading() as books:
        account = accounts.one(books, account_id)
        book = load_rate_book(books)
        policy = settings.load(books, Policy)
        day = desk.today
        uses, terms = last_year(books, [account_id], day).get(account_id), account.terms_on(day)
        if not uses:
            raise Refusal("This account has no bills in the last year to compare with.")
        offered = [
            book.terms_of_rate(code, day) for code in book.versions if code not in book.retired or code == terms.rate
        ]
        facts = load_facts(books, [account], book, all_reads=True, also=offered)[account_id]
        member_kva = open_kva(accounts.of_members(books, [account.member_id]), day)
    meter = last_meter(facts.installations)
    applicant, found = Applicant(terms, account.profile, meter, member_kva), []
    for version in (one for one in offered if one.unmetered == (meter is None)):
        if version.code == terms.rate or why_not(version, applicant, offered) is None:
            try:
                priced = charges_on(facts, uses, always(book, [version]), policy)
                cents = sum(charges.total_cents for charges in priced)
                found.append(Comparison(version, version.code == terms.rate, cents, caveat_of(priced)))
            except Held as cause:
                found.append(Comparison(version, version.code == terms.rate, None, str(cause)))
    return uses, sorted(found, key=lambda row: (row.total_cents is None, row.total_cents))
