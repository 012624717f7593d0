"""Finding two records of one member, and merging them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from clerkapp.formats.cells import Cells, identifier
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.members.memberships import change_contact, numbered, subject_of
from clerkapp.rules.ledger.entries import FUND_NAMES
from clerkapp.rules.members.account import Account, Contact
from clerkapp.rules.members.likeness import NAME_ALONE, name_words, why_alike
from clerkapp.rules.members.membership import Membership, Person
from clerkapp.rules.members.sought import words_of
from clerkapp.rules.money import dollars
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted, listed
from clerkapp.store.books import Books
from clerkapp.store.capital import capital_ledger
from clerkapp.store.ledger import ledger
from clerkapp.store.members import accounts, groups, memberships, search

_MOST_LOOKED_AT = 25


def _to_seek(contact: Contact) -> list[str]:
    texts = (" ".join(sorted(name_words(contact.name))), contact.phone, " ".join(words_of(contact.address)[:2]))
    return [text for text in texts if text]


def likely_the_same(books: Books, contact: Contact) -> list[tuple[Membership, str]]:
    """Each with why."""
    ids = {match.account_id for text in _to_seek(contact) for match in search.find(books, text, _MOST_LOOKED_AT)}
    others = memberships.load(books, {account.member_id for account in accounts.load(books, ids)})
    return [(one, why) for one in others.values() if (why := why_alike(contact, one.contact))]


def surely_alike(books: Books, member: Membership) -> list[tuple[Membership, str]]:
    """Those with more in common than a name. It is quick enough for each visit to a member's page."""
    ids = {key for text in _to_seek(member.contact) for key in search.exactly(books, text, _MOST_LOOKED_AT)}
    others = memberships.load(books, {account.member_id for account in accounts.load(books, ids)} - {member.id})
    return [
        (one, why) for one in others.values() if (why := why_alike(member.contact, one.contact)) and why != NAME_ALONE
    ]


def twice_among(members: Sequence[Membership], new_numbers: set[str]) -> list[tuple[str, str]]:
    """For a file, where only the same name at the same address is worth a word: each new number with the other."""
    first: dict[object, str] = {}
    for one in sorted(members, key=lambda one: one.number in new_numbers):
        first.setdefault((name_words(one.contact.name), *words_of(one.contact.address)), one.number)
    keyed = ((one.number, (name_words(one.contact.name), *words_of(one.contact.address))) for one in members)
    return [(number, first[key]) for number, key in keyed if number in new_numbers and first[key] != number]


class Merge(NamedTuple):
    kept: Membership
    gone: Membership
    moving: Sequence[Account]
    effects: Sequence[str]  # in words


def _effects(books: Books, kept: Membership, gone: Membership, moving: Sequence[Account]) -> list[str]:
    numbers = [account.number for account in moving]
    some = listed([*numbers[:6], f"{len(numbers) - 6} more"] if numbers[6:] else numbers or ["none"])
    found = [f"Its {counted(len(moving), 'account')} ({some}) will be member {kept.number}'s. No balance changes."]
    if gone.contact.mailing_lines != kept.contact.mailing_lines:
        was, now = (", ".join(one.contact.mailing_lines) for one in (gone, kept))
        found.append(f"Mail that went to {was} will go to {now}.")
    if gone.contact.email and kept.contact.email not in ("", gone.contact.email):
        found.append(f"Any e-mail that went to {gone.contact.email} will go to {kept.contact.email}.")
    if capital_ledger.holding_any(books, [gone.id]):
        found.append("Its capital credits come too.")
    if gone.away and kept.away and gone.away != kept.away:
        found.append(f"Its seasonal address, {gone.away.address}, gives way to {kept.away.address}.")
    if own := [group.number for group in groups.of_member(books, gone.id) if group.account_ids]:
        found.append(f"Statement group {listed(own)} comes too, as it is.")
    if gone.people or memberships.notes(books, gone.id):
        found.append("Its people, phones and notes come too.")
    theirs = accounts.of_members(books, [kept.id])
    fees = [sum(ledger.held_in(books, "membership", [a.id for a in own]).values()) for own in (moving, theirs)]
    if all(fees):
        held = f"{FUND_NAMES['membership'].lower()}, {dollars(fees[0])} and {dollars(fees[1])}"
        found.append(f"Each record holds a {held}. Both stay held until you refund one.")
    return [*found, f"Number {gone.number} will lead to member {kept.number}. This cannot be undone."]


def _plan(books: Books, kept_id: int, form: Mapping[str, str]) -> Merge:
    kept = memberships.one(books, memberships.kept_in_place_of(books, kept_id))
    gone = Cells(form).need("member", lambda text: numbered(books, identifier(text)))
    if gone.id == kept.id:
        raise Refusal("that is this member; give the number of the other record", "member")
    moving = accounts.of_members(books, [gone.id])
    return Merge(kept, gone, moving, _effects(books, kept, gone, moving))


def preview_merge(desk: Desk, kept_id: int, form: Mapping[str, str]) -> Merge:
    with desk.reading() as books:
        return _plan(books, kept_id, form)


def merge(desk: Desk, kept_id: int, form: Mapping[str, str], reviewed: Merge | None = None) -> None:
    """The form's `member` becomes part of this one, whose name and address stand."""
    with desk.transaction("supervisor") as books:
        plan = kept, gone, moving, _ = _plan(books, kept_id, form)
        if reviewed and plan != reviewed:
            raise Refusal("One of the records has changed since this was shown. Nothing was merged. Look again.")
        reason = f"Member {gone.number} merged into {kept.number}."
        lacking = {name: getattr(kept.contact, name) or getattr(gone.contact, name) for name in ("phone", "email")}
        contact = kept.contact._replace(**lacking)
        for member in (kept, gone):
            change_contact(books, member, contact, reason=reason)
        if gone.contact.phone and gone.contact.phone != contact.phone:
            memberships.add_person(books, kept.id, Person("phone", f"From member {gone.number}", gone.contact.phone))
        memberships.set_away(books, kept.id, kept.away or gone.away)
        memberships.merge(books, gone.id, kept.id)
        trail.record(
            books, subject_of(kept), {}, {"merged": ", ".join((gone.number, *gone.contact.mailing_lines))}, reason
        )
        for account in moving:
            trail.record(books, trail.of_account(account), {"member": gone.number}, {"member": kept.number}, reason)
        search.reindex(books, [account.id for account in accounts.of_members(books, [kept.id])])
