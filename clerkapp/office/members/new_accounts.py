"""Opening accounts, one at a time or from a file."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, parse_date
from clerkapp.formats.records import NewAccount
from clerkapp.office import approvals
from clerkapp.office.desk import Desk
from clerkapp.office.ledger import service_orders
from clerkapp.office.ledger.adjustments import written_off_by_member
from clerkapp.office.ledger.posting import follow
from clerkapp.office.members.duplicates import likely_the_same
from clerkapp.office.members.grouping import Joining
from clerkapp.office.numbers import bare
from clerkapp.office.tariffs.qualifying import must_qualify, open_kva
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.entries import opening_entries
from clerkapp.rules.members.account import Account, Contact, Terms
from clerkapp.rules.members.delivery import Choice
from clerkapp.rules.members.likeness import are_like
from clerkapp.rules.metering.usage import Installation, Meter, Read, advance, last_meter
from clerkapp.rules.money import ZERO, dollars
from clerkapp.rules.refusal import CONFIRMED, AskFirst, Refusal
from clerkapp.rules.tariffs.eligibility import Applicant
from clerkapp.rules.tariffs.generation import OnPlan, plan_on
from clerkapp.rules.tariffs.tariff import RateBook
from clerkapp.store import settings
from clerkapp.store.books import Books, Ids
from clerkapp.store.capital import capital_ledger
from clerkapp.store.ledger import kwh_bank, ledger, orders
from clerkapp.store.ledger.kwh_bank import KwhEntry
from clerkapp.store.mail import deliveries
from clerkapp.store.members import accounts, groups, notes, search
from clerkapp.store.metering import meters
from clerkapp.store.prepaid import prepaid
from clerkapp.store.settings import Change as Change
from clerkapp.store.tariffs import generation


def as_new_accounts(books: Books, found: Sequence[Account], ids: Ids) -> list[NewAccount]:
    """Accounts as the accounts file would give them: the latest terms, and the latest meter with its first read."""
    serving, balances = meters.serving(books, ids, all_reads=True), ledger.opening_balances(books, ids)
    together, on_plans = groups.of_accounts(books, ids), generation.on_plans(books, ids)
    banks, chosen = kwh_bank.entries(books, on_plans.keys()), deliveries.choices(books, ids)
    return [
        NewAccount(
            a.number,
            a.member,
            a.contact,
            a.location,
            a.profile,
            a.terms[-1]._replace(effective=a.start_date),
            last_meter(serving[a.id]),
            next((read.reading for installed in serving[a.id][-1:] for read in installed.reads), ZERO),
            balances.get(a.id, 0),
            together[a.id].number if a.id in together else "",
            plan_on(on_plans.get(a.id, ()), date.max),
            next((read.received for installed in serving[a.id][-1:] for read in installed.reads), None),
            kwh_bank.opening_kwh(banks[a.id]),
            chosen.get(a.id, Choice()),
        )
        for a in found
    ]


def _must_agree(books: Books, meter_id: int, day: date, reading: Decimal) -> bool:
    """Whether the meter already has this day's read. A different one is refused."""
    there = meters.reads_since(books, [meter_id], day).get((meter_id, day))
    if there and there.reading != reading:
        raise Refusal(
            f"this meter read {there.reading} on {spoken(day)}, and one read ends one service and starts the next",
            "start_read",
        )
    return there is not None


def must_be_free(books: Books, number: str, meter_id: int, day: date, reading: Decimal, but_for: int = 0) -> bool:
    """Whether the meter already has this day's read. `but_for` is an installation that does not count."""
    for location_id, installed in meters.placements(books, [meter_id])[meter_id]:
        if installed.id != but_for and (installed.end is None or installed.end > day):
            holder = accounts.at_locations(books, [location_id])[-1]
            raise Refusal(f"on {spoken(day)} meter {number} is not free: it serves account {holder.number}", "meter")
    return _must_agree(books, meter_id, day, reading)


def must_follow_last_read(books: Books, installed: Installation, day: date, reading: Decimal) -> bool:
    """For a meter that is in place. Returns whether it already has this day's read."""
    if _must_agree(books, installed.meter_id, day, reading):
        return True
    reads = meters.reads_since(books, [installed.meter_id], installed.start).values()
    last = max((read for read in reads if read.date < day), default=None)
    if last and not last.estimated and advance(last.reading, reading, installed.meter.dials) is None:
        raise Refusal(
            f"{reading} is lower than this meter's read of {last.reading} on {spoken(last.date)}", "start_read"
        )
    return False


def spare_meter(books: Books, number: str, day: date, reading: Decimal) -> int:
    """A new meter, or one that has been taken out, with its start read stored."""
    meter_id = (meters.ids_by_number(books, [number]) or meters.add_meters(books, [number]))[number]
    if not must_be_free(books, number, meter_id, day, reading):
        meters.add_reads(books, [(meter_id, Read(day, reading))])
    return meter_id


def fill_in_received(books: Books, meter_id: int, day: date, reading: Decimal | None) -> None:
    """On a read that is on record. One that it already has stays, since it also ends the period before."""
    there = meters.reads_since(books, [meter_id], day).get((meter_id, day))
    if there and there.received is None and reading is not None:
        meters.withdraw_reads(books, [(meter_id, day)])
        meters.add_reads(books, [(meter_id, there._replace(received=reading))], "Received read filled in")
    elif there and reading and there.received != reading:
        raise Refusal(f"this meter's received read of {spoken(day)} is on record as {there.received}", "start_received")


def _in_words(new: NewAccount) -> str:
    who, terms = ", ".join(new.contact.mailing_lines), new.terms
    return (
        f"{who}. Member {new.member}, rate {terms.rate}, {terms.kva} kVA, "
        f"{f'meter {new.meter.number}' if new.meter else 'no meter'}, from {terms.effective}"
        + f", in group {new.statement_group}"
        * bool(new.statement_group)
    )


class Intake:
    """New accounts, checked against the books and each other, and then stored together."""

    def __init__(self, books: Books, book: RateBook, candidates: Sequence[NewAccount]) -> None:
        self._books, self._book = books, book
        existing = accounts.numbered(books, {new.number for new in candidates})
        self._existing = {new.number: new for new in as_new_accounts(books, existing, [a.id for a in existing])}
        self._members = accounts.members(books, {new.member for new in candidates})
        self._joining = Joining(books, [new.number for new in candidates])
        self._known_meters = meters.ids_by_number(books, {new.meter.number for new in candidates if new.meter})
        self._member_kva: dict[str, Decimal] = defaultdict(Decimal)
        theirs = accounts.of_members(books, [member.id for member in self._members.values()])
        served = {account.member_id for account in theirs}
        holding = capital_ledger.holding_any(books, {one.id for one in self._members.values()} - served)
        self._former = {number: one.contact.name for number, one in self._members.items() if one.id in holding}
        for account in theirs:
            self._member_kva[account.member] += open_kva([account], date.max)
        for new in {new.number: new for new in candidates if new.number not in self._existing}.values():
            self._member_kva[new.member] += new.terms.kva
        self._accepted: dict[str, NewAccount] = {}
        self._meters_taken: dict[str, str] = {}
        self._vacant: dict[str, int] = {}
        self._overridden: dict[str, Terms] = {}

    def already_there(self, number: str) -> NewAccount | None:
        return self._existing.get(number) or self._accepted.get(number)

    def member_number(self, typed: str) -> str:
        """A record that was merged goes by the number of the one that was kept."""
        return self._members[typed].number if typed in self._members else typed

    def accept(self, new: NewAccount) -> None:
        if there := self.already_there(new.number):
            raise Refusal(f"{new.number} is already the account of {there.contact.name}", "account")
        if (
            (former := self._former.get(new.member))
            and new.member == new.number
            and not are_like(former, new.contact.name)
        ):
            raise Refusal(f"member {new.member} is {former}, who holds capital; give another member number", "member")
        if new.meter and new.meter.number in self._meters_taken:
            raise Refusal(
                f"meter {new.meter.number} is already given to account {self._meters_taken[new.meter.number]}",
                "meter",
            )
        if new.meter and new.meter.number in self._known_meters:
            new = self._at_known_meter(new, new.meter)
        if must_qualify(self._book, Applicant(new.terms, new.profile, new.meter, self._member_kva[new.member])):
            self._overridden[new.number] = new.terms
        member = self.member_number(new.member)
        self._joining.must_fit(new.number, member, new.statement_group, is_prepaid=self._is_prepaid(new))
        self._accepted[new.number] = new
        if new.meter:
            self._meters_taken[new.meter.number] = new.number

    def _at_known_meter(self, new: NewAccount, meter: Meter) -> NewAccount:
        """A meter that is in place brings its location, which must be vacant; a spare one must be free."""
        books, meter_id, day = self._books, self._known_meters[meter.number], new.terms.effective
        placed = meters.placements(books, [meter_id])[meter_id]
        if not placed or placed[-1].installation.end is not None:
            must_be_free(books, meter.number, meter_id, day, new.start_read)
            return new
        location_id, installed = placed[-1]
        for other in accounts.at_locations(books, [location_id]):
            if other.end_date is None or other.end_date > max(day, other.start_date):
                until = f" until {spoken(other.end_date)}" if other.end_date else ""
                raise Refusal(
                    f"meter {meter.number} already serves account {other.number}{until}, "
                    "and two accounts cannot overlap",
                    "meter",
                )
        if day < installed.start:
            raise Refusal(f"meter {meter.number} was installed on {spoken(installed.start)}", "start_date")
        if meter.multiplier != installed.meter.multiplier:
            raise Refusal(f"meter {meter.number} has a multiplier of {installed.meter.multiplier}", "multiplier")
        start_read = records.must_fit_dials(new.start_read, installed.meter, "start_read")
        must_follow_last_read(books, installed, day, start_read)
        self._vacant[new.number] = location_id
        return new._replace(meter=installed.meter)

    @property
    def new_members(self) -> set[str]:
        return {new.member for new in self._accepted.values()} - self._members.keys()

    def store(self) -> range:
        books, news = self._books, list(self._accepted.values())
        approvals.for_overrides(books, self._overridden)
        settings.record_changes(books, [Change(f"account {new.number}", "opened", "", _in_words(new)) for new in news])
        joining: dict[str, Contact] = {}
        for new in news:
            if new.member not in self._members:
                joining.setdefault(new.member, new.contact)
        members = self._members | {m.number: m for m in accounts.add_members(books, list(joining.items()))}
        new_places = iter(
            accounts.add_locations(books, [new.location for new in news if new.number not in self._vacant])
        )
        unknown = [number for number in self._meters_taken if number not in self._known_meters]
        meter_ids = self._known_meters | meters.add_meters(books, unknown)
        already_read = meters.reads_since(
            books, self._known_meters.values(), min((n.terms.effective for n in news), default=date.max)
        )
        rows, installs, reads = [], [], []
        for new in news:
            place = self._vacant.get(new.number) or next(new_places)
            member, start = members[new.member], new.terms.effective
            own_contact = None if new.contact == member.contact else new.contact
            rows.append(accounts.AccountRow(new.number, member.id, place, start, own_contact, new.profile))
            if new.meter is None:
                continue
            meter_id = meter_ids[new.meter.number]
            if new.number not in self._vacant:
                installs.append((place, meter_id, start, new.meter))
            if (meter_id, start) not in already_read:
                reads.append((meter_id, Read(start, new.start_read, received=new.start_received)))
            else:
                fill_in_received(books, meter_id, start, new.start_received)
        ids = accounts.add_accounts(books, rows)
        keyed = list(zip(ids, news, strict=True))
        accounts.add_terms(books, [(key, new.terms) for key, new in keyed])
        self._inherit_municipalities(keyed)
        meters.install(books, installs)
        meters.add_reads(books, reads)
        on_prepaid = {key: new.terms.effective for key, new in keyed if self._is_prepaid(new)}
        prepaid.start_stints(books, list(on_prepaid.items()))
        ledger.post(
            books,
            [
                e
                for key, new in keyed
                for e in opening_entries(key, new.terms.effective, new.balance_cents, is_prepaid=key in on_prepaid)
            ],
        )
        on_plans = [(key, new) for key, new in keyed if new.generation_plan]
        generation.put_on_plans(books, [(key, OnPlan(date.min, new.generation_plan)) for key, new in on_plans])
        kwh_bank.post(
            books, [KwhEntry(key, new.terms.effective, "opening", new.opening_bank, "") for key, new in on_plans]
        )
        deliveries.add(books, [(key, None, new.delivery) for key, new in keyed if new.delivery.how != "paper"])
        joins = {key: (new.statement_group, members[new.member].id) for key, new in keyed if new.statement_group}
        if joins:
            self._joining.store(joins)
            follow(books, {key: new.terms.effective for key, new in keyed if key in joins})
        self._raise_alerts(keyed)
        search.reindex(books, ids)
        return ids

    def _inherit_municipalities(self, keyed: Sequence[tuple[int, NewAccount]]) -> None:
        """An annexation is the location's, whoever has the account."""
        there = accounts.at_locations(self._books, self._vacant.values())
        earlier = {a.location_id: a.municipalities for a in sorted(there, key=lambda a: a.id) if a.municipalities}
        moved_in = [(key, self._vacant[new.number]) for key, new in keyed if new.number in self._vacant]
        rows = [(key, dated) for key, place in moved_in for dated in earlier.get(place, ())]
        accounts.add_dated(self._books, "municipality", rows)

    def _raise_alerts(self, keyed: Sequence[tuple[int, NewAccount]]) -> None:
        """For a member who returns with a written-off debt, and for a location whose service was left off."""
        books = self._books
        owed = written_off_by_member(books, [member.id for member in self._members.values()])
        last_there = {
            a.location_id: a
            for a in sorted(accounts.at_locations(books, self._vacant.values()), key=lambda a: a.start_date)
            if a.end_date
        }
        for key, new in keyed:
            if new.member in self._members and (debts := owed.get(self._members[new.member].id)):
                text = (
                    f"This member has {dollars(sum(debts.values()))} written off. "
                    "To recover it, choose Money, Recover a write-off."
                )
                notes.add(books, key, text, is_alert=True)
            if new.number in self._vacant and (last := last_there[self._vacant[new.number]]).service != "on":
                orders.set_service(books, [key], "off", new.terms.effective)
                how = "Reconnect it under Collections."
                if any(order.action != "cut off" for order in orders.every(books, [last.id])) or self._is_prepaid(new):
                    service_orders.place(books, "arm", {key: (new.terms.effective, "A new member has moved in.")})
                    how = "An order to turn it on is waiting: send it, under Prepaid."
                notes.add(
                    books, key, f"The service here was off when account {last.number} closed. {how}", is_alert=True
                )

    def _is_prepaid(self, new: NewAccount) -> bool:
        return self._book.terms_of_rate(new.terms.rate, new.terms.effective).prepaid


def open_from_form(books: Books, form: Mapping[str, str]) -> int:
    """The form's fields are the accounts file's columns."""
    book = load_rate_book(books)
    new = records.new_account_from(Cells(form), book)
    member = accounts.members(books, [new.member]).get(new.member)
    if member and not form.get("member", "").strip() and not accounts.numbered(books, [new.number]):
        raise Refusal(f"member {new.member} is {member.contact.name}; type that number, or a new one", "member")
    intake = Intake(books, book, [new])
    intake.accept(new)
    for other, why in () if member or form.get(CONFIRMED) else likely_the_same(books, new.contact)[:1]:
        raise AskFirst(
            f"Member {other.number}, {', '.join(other.contact.mailing_lines)}, has {why}. If this is that member, "
            f"cancel, and type {other.number} as the member number. Is a new member right?",
            "member",
        )
    return intake.store()[0]


def open_account(desk: Desk, form: Mapping[str, str]) -> int:
    with desk.transaction("billing clerk") as books:
        if start := Cells(form).optional("start_date", parse_date):
            desk.must_be_near(start, "start_date")
        return open_from_form(books, form)


def next_number(books: Books) -> str:
    """Nothing, where the office's numbers have letters."""
    number, taken = accounts.highest_number(books) or "000000", {bare(one) for one in groups.ids_by_number(books)}
    while number.isdigit():
        number = str(int(number) + 1).zfill(len(number))
        if bare(number) not in taken:
            return number
    return ""


def next_account_number(desk: Desk) -> str:
    with desk.reading() as books:
        return next_number(books)


def member_contact(desk: Desk, number: str) -> Contact | None:
    with desk.reading() as books:
        member = accounts.members(books, [number]).get(number)
    return member.contact if member else None
