"""Changing what is kept about a member: the name and addresses, the people on the membership, and notes."""

import re
from collections.abc import Mapping
from datetime import date

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, one_of, parse_date, words
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.members.notes import note_from
from clerkapp.rules.calendar import month_and_day
from clerkapp.rules.members.account import Away, Contact
from clerkapp.rules.members.membership import ROLES, Membership, Person
from clerkapp.rules.refusal import Refusal
from clerkapp.store.books import Books
from clerkapp.store.members import accounts, memberships, search

_ADDRESS = ("address", "city", "state", "zip", "country")
_LEAP_YEAR = 2024


def subject_of(member: Membership) -> str:
    return f"member {member.number}"


def numbered(books: Books, typed: str) -> Membership:
    """With or without its zeros."""
    spellings = [typed, *(typed.lstrip("0").zfill(length) for length in range(1, 13))]
    found = accounts.members(books, spellings)
    if not found:
        raise Refusal(f'there is no member "{typed}"')
    return memberships.one(books, next(found[number].id for number in spellings if number in found))


def _current(books: Books, member_id: int) -> Membership:
    if memberships.kept_in_place_of(books, member_id) != member_id:
        raise Refusal("This record has since been merged into another. Open the member again.")
    return memberships.one(books, member_id)


def _reindex(books: Books, member_id: int) -> None:
    search.reindex(books, [account.id for account in accounts.of_members(books, [member_id])])


def _following(own: Contact, old: Contact, new: Contact) -> Contact:
    """Whatever an account had in common with its member changes with the member's."""
    for names in (("name",), ("phone",), ("email",), _ADDRESS):
        if all(getattr(own, name) == getattr(old, name) for name in names):
            own = own._replace(**{name: getattr(new, name) for name in names})
    return own


def change_contact(
    books: Books, member: Membership, contact: Contact, *, everywhere: bool = False, reason: str = ""
) -> None:
    """`everywhere` takes in the open accounts that have a name or an address of their own."""
    for account in accounts.of_members(books, [member.id]):
        if account.has_own_contact:
            own = (
                contact if everywhere and not account.end_date else _following(account.contact, member.contact, contact)
            )
            accounts.set_own_contact(books, account.id, None if own == contact else own)
            trail.record(books, trail.of_account(account), account.contact._asdict(), own._asdict(), reason)
    accounts.set_member_contact(books, member.id, contact)
    trail.record(books, subject_of(member), member.contact._asdict(), contact._asdict(), reason)
    _reindex(books, member.id)


def edit_member(desk: Desk, member_id: int, form: Mapping[str, str]) -> None:
    cells = Cells(form)
    contact = records.contact_from(cells)
    with desk.transaction("billing clerk") as books:
        change_contact(books, _current(books, member_id), contact, everywhere=cells.flag("everywhere"))


def _day_of_the_year(text: str) -> tuple[int, int]:
    """A year may be typed, and is of no account."""
    with_a_year = f"{text}/{_LEAP_YEAR}" if "/" in text else f"{text}, {_LEAP_YEAR}"
    try:
        day = parse_date(text if len(re.findall(r"\w+", text)) > 2 else with_a_year)
    except Refusal:
        raise Refusal(f'"{text}" is not a month and a day, such as 11/1') from None
    return day.month, day.day


def away_in_words(away: Away | None) -> str:
    if away is None:
        return ""
    first, last = (month_and_day(date(_LEAP_YEAR, *day)) for day in (away.first, away.last))
    return "\n".join((f"{first} to {last}", *away.of(Contact("", "", "", "", "")).mailing_lines[1:]))


def set_seasonal_address(desk: Desk, member_id: int, form: Mapping[str, str]) -> None:
    """It is used from `first` to `last` of every year. With those and the address blank, it ends."""
    cells, away = Cells(form), None
    if any(cells.text(name, 200) for name in ("first", "last", "city", "zip")) or form.get("address", "").strip():
        days = [cells.need(name, _day_of_the_year) for name in ("first", "last")]
        there = records.contact_from(Cells({**form, "name": "-"}))
        away = Away(days[0], days[1], *(getattr(there, name) for name in _ADDRESS))
    with desk.transaction("billing clerk") as books:
        member = _current(books, member_id)
        memberships.set_away(books, member_id, away)
        was, now = ({"seasonal address": away_in_words(one)} for one in (member.away, away))
        trail.record(books, subject_of(member), was, now)


def _in_words(person: Person | None) -> str:
    return ", ".join(filter(None, (ROLES[person.role], *person[1:4]))) if person else ""


def set_person(desk: Desk, member_id: int, form: Mapping[str, str] | None, person_id: int | None = None) -> None:
    """Add one, or change one; or with no form, take one off."""
    new = None
    if form is not None:
        cells = Cells(form)
        role, name = cells.need("role", one_of(tuple(ROLES))), cells.need("name", words(70))
        phone = cells.need("phone", words(40)) if role == "phone" else cells.text("phone", 40)
        new = Person(role, name, phone, cells.text("remark", 200))
    with desk.transaction("billing clerk") as books:
        member = _current(books, member_id)
        old = next((person for person in member.people if person.id == person_id), None)
        if person_id and old is None:
            raise Refusal("Someone else has changed that since it was shown. Look at the page again.")
        if new:
            memberships.add_person(books, member_id, new)
        if old:
            memberships.remove_person(books, old.id)
        trail.record(books, subject_of(member), {"person": _in_words(old)}, {"person": _in_words(new)})
        _reindex(books, member_id)


def add_member_note(desk: Desk, member_id: int, form: Mapping[str, str]) -> None:
    text = note_from(Cells(form))
    with desk.transaction("cashier") as books:
        memberships.add_note(books, _current(books, member_id).id, text)
