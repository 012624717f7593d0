"""Naming a location's landlord, and who else is to get a copy of an account's cut-off notices."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, identifier, one_of
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.members.memberships import numbered
from clerkapp.office.numbers import bare
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.rules.members.account import Account, Contact
from clerkapp.rules.members.membership import Landlord
from clerkapp.rules.refusal import Refusal
from clerkapp.store.books import Books
from clerkapp.store.members import accounts, landlords, memberships
from clerkapp.store.metering import meters


def _in_words(books: Books, one: Landlord | None) -> str:
    if one is None:
        return ""
    member = memberships.one(books, one.member_id)
    return f"Member {member.number}, {member.contact.name}, on rate {one.rate}" + ", gets notices" * one.gets_notices


def _member(books: Books, cells: Cells) -> int:
    """A landlord who has no service of their own is added as a member."""
    number = cells.need("member", identifier)
    try:
        return numbered(books, number).id
    except Refusal:
        for account in accounts.load(
            books,
            [key for typed, key in accounts.numbers_like(books, bare(number)).items() if bare(typed) == bare(number)],
        ):
            raise Refusal(
                f"{account.number} is an account; its member's number is {account.member}", "member"
            ) from None
        if not cells.text("name"):
            raise Refusal(
                f'there is no member "{number}"; to add one, fill in the name and address', "member"
            ) from None
    contact = records.contact_from(cells)
    trail.record(books, f"member {number}", {}, {"added as a landlord": ", ".join(contact.mailing_lines)})
    return accounts.add_members(books, [(number, contact)])[0].id


def set_landlord(desk: Desk, account_id: int, form: Mapping[str, str]) -> None:
    """Of this account's location, whoever lives there. With a blank `member`, it has none."""
    cells, new = Cells(form), None
    with desk.transaction("billing clerk") as books:
        account, book = accounts.one(books, account_id), load_rate_book(books)
        if cells.text("member"):
            if not meters.latest_at(books, account.location_id):
                raise Refusal(f"Account {account.number} has no meter, so there is no read for service to revert on.")
            rate = cells.need("rate", one_of(tuple(book.versions), {code.lower(): code for code in book.versions}))
            if (version := book.terms_of_rate(rate, desk.today)).prepaid or version.unmetered:
                raise Refusal(f"a landlord is billed monthly by the meter, which {rate} does not do", "rate")
            new = Landlord(_member(books, cells), rate, cells.flag("gets_notices"))
        was, now = ({"landlord": _in_words(books, one)} for one in (landlords.at(books, account.location_id), new))
        landlords.set_landlord(books, account.location_id, new)
        trail.record(books, trail.of_account(account), was, now)


def set_third_party(desk: Desk, account_id: int, form: Mapping[str, str]) -> None:
    """With a blank `name`, it has none."""
    cells = Cells(form)
    new = records.contact_from(cells) if cells.text("name") else None
    with desk.transaction("billing clerk") as books:
        old = landlords.third_parties(books, [account_id]).get(account_id)
        was, now = ({"copy of notices": ", ".join(one.mailing_lines) if one else ""} for one in (old, new))
        landlords.set_third_party(books, account_id, new)
        trail.record(books, trail.of_account(accounts.one(books, account_id)), was, now)


def copies_go_to(books: Books, noticed: Sequence[Account], day: date) -> dict[int, list[Contact]]:
    """By account."""
    lets = landlords.of_locations(books, {account.location_id for account in noticed})
    owners = memberships.load(books, {one.member_id for one in lets.values()})
    others, found = landlords.third_parties(books, [account.id for account in noticed]), defaultdict(list)
    for account in noticed:
        if (let := lets.get(account.location_id)) and let.gets_notices and let.member_id != account.member_id:
            found[account.id].append(owners[let.member_id].mail_on(day))
        if account.id in others:
            found[account.id].append(others[account.id])
    return found
