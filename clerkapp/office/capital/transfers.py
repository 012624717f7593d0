"""Moving capital from one member to others, and keeping a record for an heir who is no member."""

from collections.abc import Mapping
from decimal import Decimal

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, identifier, number
from clerkapp.office import trail
from clerkapp.office.capital.proposals import Proposal, carry_out, date_of, must_be_new
from clerkapp.office.desk import Desk
from clerkapp.office.members.memberships import numbered
from clerkapp.office.numbers import Numbers
from clerkapp.rules.capital import shares
from clerkapp.rules.capital.acts import Act
from clerkapp.rules.members.membership import Membership
from clerkapp.rules.money import dollars, figure
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import listed
from clerkapp.store.books import Books
from clerkapp.store.capital import capital_checks, capital_ledger, holders
from clerkapp.store.members import accounts

MOST_HEIRS = 6


def _member(books: Books, cells: Cells, field: str) -> Membership:
    return cells.need(field, lambda text: numbered(books, identifier(text)))


def _percents(books: Books, cells: Cells, giver: Membership) -> dict[int, Decimal]:
    found: dict[int, Decimal] = {}
    for place in range(1, MOST_HEIRS + 1):
        to, share = f"to{place}", f"percent{place}"
        if place > 1 and not (cells.text(to) or cells.text(share)):
            continue
        heir = _member(books, cells, to)
        if heir.id == giver.id or heir.id in found:
            raise Refusal(
                f"member {heir.number} is {'already named' if heir.id in found else 'the one it is from'}", to
            )
        found[heir.id] = cells.need(share, number(0, 100, 2, above=True))
        if (whole := sum(found.values())) > shares.WHOLE:
            raise Refusal(f"the shares come to {whole}%, which is more than all of it", share)
    return found


def _propose(desk: Desk, books: Books, cells: Cells) -> Proposal:
    giver = _member(books, cells, "member")
    percents = _percents(books, cells, giver)
    named = holders.named(books, [giver.id, *percents])
    title = f"Transfer from member {giver.number} to {listed([named[key].number for key in percents])}"
    terms = f"{giver.id} " + " ".join(f"{key}:{figure(percent)}" for key, percent in sorted(percents.items()))
    act = Act("transfer", date_of(desk, cells), title, 0, terms, giver.id, reason=cells.reason())
    desk.must_have_come(act.date, "date")
    must_be_new(capital_ledger.acts(books), act)
    held = [one for one in capital_ledger.held(books, member_ids=[giver.id]) if one.balance_cents]
    changes = [change for one in held for change in shares.split(one, percents)]
    if not (moved := sum(one.balance_cents for one in changes if one.member_id != giver.id)):
        raise Refusal(f"Member {giver.number} has no capital to transfer.")
    left = sum(one.balance_cents for one in held) - moved
    notes = [f"{dollars(left)} stays with {giver.contact.name}."] * bool(left)
    waiting = sum(one.cents for one in capital_checks.gathered(books, [giver.id])[giver.id])
    warnings = [f"{dollars(waiting)} that is already retired does not move. Pay it by check."] * bool(waiting)
    return Proposal(act._replace(cents=moved), changes, named, notes=notes, warnings=warnings)


def transfer(
    desk: Desk, form: Mapping[str, str], reviewed: Proposal | None = None, *, rehearse: bool = False
) -> Proposal:
    """From `member`, `percent1` goes to `to1`, and so on. Whatever is not named stays."""
    return carry_out(desk, lambda books: _propose(desk, books, Cells(form)), reviewed, rehearse=rehearse)


def name_of(desk: Desk, typed: str) -> str:
    with desk.reading() as books:
        return numbered(books, identifier(typed)).contact.name


def add_heir(desk: Desk, form: Mapping[str, str]) -> int:
    cells = Cells(form)
    typed, contact = cells.need("member", identifier), records.contact_from(cells)
    with desk.transaction("billing clerk") as books:
        members = Numbers("member", {one.number: key for key, one in holders.named(books).items()})
        if members.has(typed) or Numbers("account", accounts.ids_by_number(books)).has(typed):
            raise Refusal(f"the number {typed} is in use", "member")
        trail.record(books, f"member {typed}", {}, {"heir": ", ".join(contact.mailing_lines)})
        return accounts.add_members(books, [(typed, contact)])[0].id
