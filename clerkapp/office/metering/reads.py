"""The reading sheet, and keying reads into it."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from clerkapp.formats import records
from clerkapp.formats.cells import Cells
from clerkapp.office.desk import Desk
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.rules.billing.bill import is_due_a_bill
from clerkapp.rules.billing.statement import CHART_MONTHS
from clerkapp.rules.calendar import DAY, add_months, spoken
from clerkapp.rules.members.account import Account
from clerkapp.rules.metering.possible_use import Limit, excess, without_strays
from clerkapp.rules.metering.unusual_use import PastUse, unusual_received, unusual_use
from clerkapp.rules.metering.usage import Installation, Meter, Read, advance
from clerkapp.rules.money import figure, trimmed
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.generation import plan_on
from clerkapp.rules.tariffs.tariff import Version
from clerkapp.store import settings
from clerkapp.store.billing import bills
from clerkapp.store.books import Books
from clerkapp.store.members import accounts
from clerkapp.store.metering import meters
from clerkapp.store.tariffs import generation

# An unbilled read this near the sheet's date is that round's read: keying another replaces it.
SAME_ROUND_DAYS = 10
_HAS_CLOSED = "This account has been closed since the sheet was opened. Nothing was changed."


class Verdict(NamedTuple):
    kwh: Decimal | None = None
    note: str = ""
    is_odd: bool = False


class Stop(NamedTuple):
    """One line of the reading sheet."""

    account: Account
    installed: Installation
    version: Version
    is_due: bool
    previous: Read
    present: Read | None
    is_read: bool
    history: Sequence[PastUse]
    policy: Policy
    is_on_a_plan: bool = False
    system_kw: Decimal | None = None

    @property
    def has_received(self) -> bool:
        return self.is_on_a_plan or bool(self.previous.received)

    @property
    def meter(self) -> Meter:
        return self.installed.meter

    @property
    def needs_kw(self) -> bool:
        return self.version.bills_demand

    @property
    def figures(self) -> tuple[str, ...]:
        """What is read off its meter, beyond the kWh."""
        demand = (*["kw", "power_factor"] * self.meter.demand, *self.version.read_figures)
        return tuple(dict.fromkeys((*demand, *["received"] * self.has_received)))

    def _lacks(self, read: Read) -> str | None:
        """A coincident kW is never asked for here, since interval data may give it."""
        kinds = self.version.kinds
        if self.needs_kw and read.kw is None:
            return "a kW read"
        if read.kvar is None and ("reactive" in kinds or ("kva_demand" in kinds and read.kw and not read.power_factor)):
            return "a kVAR read" if "reactive" in kinds else "a power factor or a kVAR read"
        return "a received read" if self.is_on_a_plan and read.received is None else None

    def _doubt_of_received(self, previous: Read, read: Read, limit: Limit) -> str:
        if previous.received is None or read.received is None or read.date <= previous.date:
            return ""
        before, after = previous._replace(reading=previous.received), read._replace(reading=read.received)
        held = " The account will be held." * self.is_on_a_plan
        if (turned := advance(before.reading, after.reading, self.meter.dials)) is None:
            return f"The received read is lower than the last.{held}"
        if excess(self.installed, before, after, limit):
            return f"More was received than the transformer can carry.{held}"
        days, kva = (read.date - previous.date).days, limit.kva(previous.date, read.date)
        return "" if read.checked else unusual_received(turned * self.meter.multiplier, days, self.system_kw, kva) or ""

    def _with(self, read: Read, limit: Limit) -> Installation:
        """The meter as it would be with this read on the line, less any strays."""
        others = [old for old in self.installed.reads if old != self.present and old.date != read.date]
        reads = sorted([*others, read], key=lambda one: one.date)
        return without_strays(self.installed._replace(reads=reads), date.min, date.max, limit)

    def verdict(self, read: Read | None) -> Verdict:
        if read is None:
            return Verdict(note="It has an unbilled read of another date." if self.is_read else "")
        limit, previous = Limit(self.account.terms, self.policy.possible_kwh_per_kva), self.previous
        installed = self._with(read, limit)
        if read in installed.passed_over:
            return Verdict(note="Passed over: the reads on both sides of it agree.", is_odd=True)
        if previous in installed.passed_over:
            previous = max(old for old in installed.reads if old.date < previous.date)
        turned = advance(previous.reading, read.reading, self.meter.dials)
        if turned is None and previous.estimated and not read.estimated:
            return Verdict(note="Below the last estimate, which the bill run will true up.")
        if turned is None:
            return Verdict(note="Lower than the last read. The account will be held.", is_odd=True)
        kwh = trimmed(turned * self.meter.multiplier)
        if read.date > previous.date and (found := excess(installed, previous, read, limit)):
            return Verdict(kwh, f"Impossible on {figure(found.kva)} kVA. The account will be held.", True)
        if lacking := self._lacks(read):
            return Verdict(kwh, f"Needs {lacking}, or the account will be held.", True)
        if doubt := self._doubt_of_received(previous, read, limit):
            return Verdict(kwh, doubt, True)
        if (read.date, kwh) in installed.accepted:
            return Verdict(kwh, "This use has been accepted.")
        use = PastUse(previous.date, read.date, kwh)
        if read.date > previous.date and (
            odd := unusual_use(use, self.history, self.policy, self.account.terms_on(read.date).kva)
        ):
            return Verdict(kwh, f"Checked. {odd}" if read.checked else odd, not read.checked)
        return Verdict(
            kwh,
            "Estimated." if read.estimated else "Rolled over." if read.reading < previous.reading else "",
        )


def history_since(day: date) -> date:
    return add_months(day, -CHART_MONTHS - 2)


def load_stops(books: Books, day: date, found: Sequence[Account]) -> list[Stop]:
    found = [account for account in found if account.start_date < day and account.end_date is None]
    ids = [account.id for account in found]
    book, policy = load_rate_book(books), settings.load(books, Policy)
    serving, last_bills = meters.serving(books, ids), bills.last_bills(books, ids)
    history, stops = bills.past_use(books, ids, history_since(day)), []
    on_plans = generation.on_plans(books, ids) if book.generation_plans else {}
    systems = generation.generators(books, None) if on_plans else {}
    for account in (one for one in found if serving[one.id]):
        installed, last = serving[account.id][-1], last_bills.get(account.id)
        version, reads = book.terms_of_rate(account.terms_on(day).rate, day), installed.reads
        is_read = len(reads) > 1 and (day - reads[-1].date).days < policy.shortest_month_days
        near = [
            read for read in reads[1:] if abs(day - read.date).days <= (0 if account.is_prepaid else SAME_ROUND_DAYS)
        ]
        present = min(near, key=lambda read: abs(day - read.date), default=None)
        previous = next((read for read in reversed(reads) if read.date < (present.date if present else day)), reads[0])
        due = is_due_a_bill(account, last.bill_date if last else None, day)
        stops.append(
            Stop(
                account,
                installed,
                version,
                due,
                previous,
                present,
                is_read,
                history[account.id],
                policy,
                bool(plan_on(on_plans.get(account.id, ()), day - DAY)),
                systems[account.location_id].kw if account.location_id in systems else None,
            )
        )
    return sorted(stops, key=lambda s: s.account.location.route_order)


def reading_sheet(desk: Desk, day: date, cycle: str | None = None) -> list[Stop]:
    """The meters in service, in route order."""
    with desk.reading() as books:
        return load_stops(books, day, accounts.in_cycle(books, cycle))


def read_as_keyed(stop: Stop, day: date, form: Mapping[str, str], *, keep_date: bool) -> Read:
    """With `keep_date`, a read that is typed over keeps its own date instead of taking the sheet's."""
    read = records.read_from(Cells(form), stop.present.date if stop.present and keep_date else day)
    records.must_all_fit_dials(read, stop.meter)
    return read


def _unbilled(books: Books, account_id: int, day: date) -> tuple[Installation, Read | None]:
    """The meter that may take a read of this date, and the read that it has for that date."""
    if accounts.one(books, account_id).end_date:
        raise Refusal(_HAS_CLOSED)
    installed = meters.serving(books, [account_id])[account_id][-1]
    if day <= installed.reads[0].date:
        last = bills.last_bills(books, [account_id]).get(account_id)
        why = "is billed up to" if last and last.end == installed.reads[0].date else "starts on"
        raise Refusal(
            f"meter {installed.meter.number} {why} {spoken(installed.reads[0].date)}, so a new read must be later",
            "date",
        )
    return installed, next((read for read in installed.reads if read.date == day), None)


def _stop(books: Books, account_id: int, day: date) -> Stop:
    found = load_stops(books, day, accounts.load(books, [account_id]))
    if not found:
        raise Refusal(_HAS_CLOSED)
    return found[0]


def enter_read(desk: Desk, account_id: int, day: date, read: Read, replacing: date | None = None) -> Stop:
    """Store a read. An unbilled one of its date, or of `replacing`, is withdrawn and stays on record."""
    with desk.transaction("billing clerk") as books:
        installed, old = _unbilled(books, account_id, read.date)
        if replacing:
            _unbilled(books, account_id, replacing)
        if old is None or old._replace(checked=False) != read:
            meters.withdraw_reads(books, {(installed.meter_id, when) for when in (read.date, replacing) if when})
            meters.add_reads(books, [(installed.meter_id, read)])
        return _stop(books, account_id, day)


def withdraw_read(desk: Desk, account_id: int, day: date, read_date: date) -> Stop:
    with desk.transaction("billing clerk") as books:
        installed, _ = _unbilled(books, account_id, read_date)
        meters.withdraw_reads(books, [(installed.meter_id, read_date)])
        return _stop(books, account_id, day)


def mark_checked(desk: Desk, account_id: int, day: date, read_date: date) -> Stop:
    """The read is odd but right, so it neither warns nor holds."""
    with desk.transaction("billing clerk") as books:
        meters.mark_checked(books, _unbilled(books, account_id, read_date)[0].meter_id, read_date)
        return _stop(books, account_id, day)
