"""Opening accounts, one at a time or from a file."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from clerkapp.formats import records
from clerkapp.formats.cells import Cells
from clerkapp.formats.records import NewAccount
from clerkapp.office.desk import Desk
from clerkapp.office.tariffs import load_rate_book
from clerkapp.rules.account import Account, Contact
from clerkapp.rules.eligibility import Service, missing_approval, why_not
from clerkapp.rules.ledger import OPENING_BALANCES, Entry, against
from clerkapp.rules.money import ZERO
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariff import RateBook
from clerkapp.rules.usage import Read
from clerkapp.store import accounts, ledger, meters, search
from clerkapp.store.books import Books, Ids


def must_qualify(book: RateBook, service: Service, *, is_joining: bool = True) -> None:
    terms = service.terms
    if is_joining and terms.rate in book.retired:
        raise Refusal(f"Rate {terms.rate} is retired, and takes no new accounts.", "rate")
    version = book.terms_of_rate(terms.rate, terms.effective)
    others = [book.terms_of_rate(code, terms.effective) for code in book.versions if code not in book.retired]
    reason = why_not(version, service, others)
    if reason and not terms.override_reason:
        raise Refusal(f"{reason} To allow it all the same, record a supervisor's override reason.", "rate")
    if missing := missing_approval(version, service.profile):
        raise Refusal(missing[1], missing[0])


def open_kva(accounts_of_member: Sequence[Account], day: date) -> Decimal:
    return sum((a.terms_on(day).kva for a in accounts_of_member if a.end_date is None or a.end_date > day), ZERO)


def as_new_accounts(books: Books, found: Sequence[Account], ids: Ids) -> list[NewAccount]:
    """Accounts as the accounts file would give them: today's terms, and today's meter with its first read."""
    serving, balances = meters.serving(books, ids, all_reads=True), ledger.opening_balances(books, ids)
    return [
        NewAccount(
            *(
                a.number,
                a.member,
                a.contact,
                a.location,
                a.profile,
                a.terms[-1]._replace(effective=a.start_date),
            ),
            *(serving[a.id][-1].meter, serving[a.id][-1].reads[0].reading, balances.get(a.id, 0)),
        )
        for a in found
    ]


class Intake:
    """New accounts, checked against the books and each other, and then stored together."""

    def __init__(self, books: Books, book: RateBook, candidates: Sequence[NewAccount]) -> None:
        self._books, self._book = books, book
        existing = accounts.numbered(books, {new.number for new in candidates})
        self._existing = {new.number: new for new in as_new_accounts(books, existing, [a.id for a in existing])}
        self._members = accounts.members(books, {new.member for new in candidates})
        self._known_meters = meters.ids_by_number(books, {new.meter.number for new in candidates})
        self._member_kva: dict[str, Decimal] = defaultdict(Decimal)
        for account in accounts.of_members(books, [member.id for member in self._members.values()]):
            self._member_kva[account.member] += open_kva([account], date.max)
        for new in {new.number: new for new in candidates if new.number not in self._existing}.values():
            self._member_kva[new.member] += new.terms.kva
        self._accepted: dict[str, NewAccount] = {}
        self._meters_taken: dict[str, str] = {}

    def already_there(self, number: str) -> NewAccount | None:
        return self._existing.get(number) or self._accepted.get(number)

    def accept(self, new: NewAccount) -> None:
        if there := self.already_there(new.number):
            raise Refusal(f"{new.number} is already the account of {there.contact.name}", "account")
        if new.meter.number in self._meters_taken:
            raise Refusal(
                f"meter {new.meter.number} is already given to account {self._meters_taken[new.meter.number]}",
                "meter",
            )
        if new.meter.number in self._known_meters:
            meter_id = self._known_meters[new.meter.number]
            place = meters.placements(self._books, [meter_id])[meter_id][-1]
            holder = accounts.at_locations(self._books, [place.location_id])[-1]
            raise Refusal(f"meter {new.meter.number} already serves account {holder.number}", "meter")
        must_qualify(self._book, Service(new.terms, new.profile, new.meter, self._member_kva[new.member]))
        self._accepted[new.number] = new
        self._meters_taken[new.meter.number] = new.number

    def store(self) -> range:
        books, news = self._books, list(self._accepted.values())
        joining: dict[str, Contact] = {}
        for new in news:
            if new.member not in self._members:
                joining.setdefault(new.member, new.contact)
        members = self._members | {m.number: m for m in accounts.add_members(books, list(joining.items()))}
        places = accounts.add_locations(books, [new.location for new in news])
        meter_ids = meters.add_meters(books, [new.meter.number for new in news])
        rows, installs, reads = [], [], []
        for new, place in zip(news, places, strict=True):
            member, start, meter_id = members[new.member], new.terms.effective, meter_ids[new.meter.number]
            own_contact = None if new.contact == member.contact else new.contact
            rows.append(accounts.AccountRow(new.number, member.id, place, start, own_contact, new.profile))
            installs.append((place, meter_id, start, new.meter))
            reads.append((meter_id, Read(start, new.start_read)))
        ids = accounts.add_accounts(books, rows)
        keyed = list(zip(ids, news, strict=True))
        accounts.add_terms(books, [(key, new.terms) for key, new in keyed])
        meters.install(books, installs)
        meters.add_reads(books, reads)
        ledger.post(books, [_opening(key, new) for key, new in keyed if new.balance_cents])
        search.reindex(books, ids)
        return ids


def _opening(account_id: int, new: NewAccount) -> Entry:
    cents = new.balance_cents
    return Entry(account_id, new.terms.effective, "opening", cents, postings=against(OPENING_BALANCES, cents))


def open_account(desk: Desk, form: Mapping[str, str]) -> int:
    """The form's fields are the accounts file's columns."""
    with desk.transaction() as books:
        book = load_rate_book(books)
        new = records.new_account_from(Cells(form), book)
        member = accounts.members(books, [new.member]).get(new.member)
        if member and not form.get("member", "").strip() and not accounts.numbered(books, [new.number]):
            raise Refusal(f"member {new.member} is {member.contact.name}; type that number, or a new one", "member")
        intake = Intake(books, book, [new])
        intake.accept(new)
        return intake.store()[0]


def next_account_number(desk: Desk) -> str:
    with desk.reading() as books:
        highest = accounts.highest_number(books) or "000000"
    return str(int(highest) + 1).zfill(len(highest)) if highest.isdigit() else ""


def member_contact(desk: Desk, number: str) -> Contact | None:
    with desk.reading() as books:
        member = accounts.members(books, [number]).get(number)
    return member.contact if member else None
