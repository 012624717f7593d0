"""Recording that an account or a group takes paper, e-mail or both, and the member's consent."""

from collections.abc import Mapping, Sequence

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, parse_date, words
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.mail.bounces import give_up
from clerkapp.office.members.memberships import change_contact
from clerkapp.rules.members.delivery import HOWS, Choice
from clerkapp.store.books import Books
from clerkapp.store.mail import deliveries, outbox
from clerkapp.store.members import accounts, groups, memberships, search


def _shown(choice: Choice) -> dict[str, object]:
    return {"statements go by": HOWS[choice.how], "consent date": choice.consent_date, "consent": choice.consent}


def _back_to_paper(books: Books, ids: Sequence[int], group_id: int | None) -> None:
    """A group's choice of paper holds for each of its accounts by itself too."""
    chosen = deliveries.choices(books, ids) if group_id else {}
    deliveries.add(books, [(key, None, Choice()) for key, one in chosen.items() if one.how != "paper"])
    for message in {one for key in ids for one in outbox.of_account(books, key, group_id)}:
        if message.status == "waiting" and message.bill_id and message.group_id in (None, group_id):
            give_up(books, message, "It no longer takes e-mail.", marks_the_address=False)


def set_delivery(desk: Desk, account_id: int, form: Mapping[str, str]) -> None:
    """For the account, or for its group if it is in one."""
    cells = Cells(form)
    address = cells.text("email", 254)
    choice = records.delivery_from(cells, address)
    if choice.how != "paper":
        desk.must_have_come(cells.need("consent_date", parse_date), "consent_date")
        cells.need("consent", words(100))
    with desk.transaction("billing clerk") as books:
        account, was = accounts.one(books, account_id), deliveries.for_accounts(books, [account_id])[account_id]
        has_others = any(a.id != account_id for a in accounts.of_members(books, [account.member_id]))
        if address != was.address and (account.has_own_contact or has_others) and not was.group_id:
            accounts.set_own_contact(books, account_id, account.contact._replace(email=address))
            trail.record(books, trail.of_account(account), {"email": was.address}, {"email": address})
            search.reindex(books, [account_id])
        elif address != was.address:
            member = memberships.one(books, account.member_id)
            change_contact(books, member, member.contact._replace(email=address))
        own_ids = groups.one(books, was.group_id).account_ids if was.group_id else [account_id]
        if choice.how == "paper":
            _back_to_paper(books, own_ids, was.group_id)
        if choice != was.choice:
            deliveries.add(books, [(None if was.group_id else account_id, was.group_id, choice)])
            reason = f"For group {was.number}." if was.group_id else ""
            trail.record(books, trail.of_account(account), _shown(was.choice), _shown(choice), reason)
        if was.refused and cells.flag("is_mended") and address == was.address:
            deliveries.set_refused(books, address, None)
            trail.record(books, trail.of_account(account), {"e-mail address": "refused"}, {"e-mail address": "in use"})


def is_anyone_on_email(desk: Desk) -> bool:
    with desk.reading() as books:
        return deliveries.in_use(books)
