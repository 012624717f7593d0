"""Recording that an account or a group takes paper, e-mail or both, and the member's consent."""

from collections.abc import Mapping

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, parse_date, words
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.members.memberships import change_contact
from clerkapp.rules.members.delivery import HOWS, Choice
from clerkapp.store.mail import deliveries
from clerkapp.store.members import accounts, memberships, search


def _shown(choice: Choice) -> dict[str, object]:
    return {"statements go by": HOWS[choice.how], "consent date": choice.consent_date, "consent": choice.consent}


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
        if address != was.address and account.has_own_contact and not was.group_id:
            accounts.set_own_contact(books, account_id, account.contact._replace(email=address))
            trail.record(books, trail.of_account(account), {"email": was.address}, {"email": address})
            search.reindex(books, [account_id])
        elif address != was.address:
            member = memberships.one(books, account.member_id)
            change_contact(books, member, member.contact._replace(email=address))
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
