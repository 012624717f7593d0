"""Between tenants, a location's service is its landlord's."""

from datetime import date
from itertools import count

from clerkapp.office import trail
from clerkapp.office.members.new_accounts import next_number
from clerkapp.rules.ledger.entries import standing
from clerkapp.rules.members.account import Account
from clerkapp.store.books import Books
from clerkapp.store.ledger import ledger, orders
from clerkapp.store.members import accounts, groups, landlords, memberships


def _free_number(books: Books, tenant: Account) -> str:
    tries = (f"{tenant.number.partition('-L')[0]}-L{n}" for n in count(1))
    return next_number(books) or next(number for number in tries if not accounts.numbered(books, [number]))


def landlords_form(books: Books, tenant: Account) -> dict[str, str] | None:
    """For opening the landlord's account. It joins the group that the landlord's last account here was in."""
    let = landlords.at(books, tenant.location_id)
    if let is None or let.member_id == tenant.member_id:
        return None
    member = memberships.one(books, let.member_id)
    earlier = [a.id for a in accounts.at_locations(books, [tenant.location_id]) if a.member_id == member.id]
    group = groups.of_accounts(books, earlier).get(max(earlier, default=0))
    form = member.contact._asdict() | {"member": member.number, "account": _free_number(books, tenant)}
    return form | {"rate": let.rate, "statement_group": group.number if group else ""}


def landlords_account(books: Books, location_id: int) -> Account | None:
    """The one that is open there now."""
    let = landlords.at(books, location_id)
    there = accounts.at_locations(books, [location_id]) if let else ()
    return next((a for a in there if let and a.member_id == let.member_id and a.end_date is None), None)


def undo_reverting(books: Books, tenant: Account, closed: date, reason: str) -> Account | None:
    """Close the landlord's account on its first day, if nothing has happened on it."""
    own = landlords_account(books, tenant.location_id)
    if own is None or (own.start_date, own.billed_through) != (closed, closed):
        return None
    if standing(ledger.entries(books, [own.id])[own.id]):
        return None
    accounts.set_end(books, own.id, closed)
    orders.set_status(books, orders.still_open(books, [own.id]), "canceled")
    trail.record(books, trail.of_account(own), {}, {"closed": closed}, reason)
    return own
