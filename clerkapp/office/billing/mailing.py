"""Which statements a run has to mail, and which of them have gone out."""

from collections.abc import Collection, Sequence

from clerkapp.office.desk import Desk
from clerkapp.office.printouts import Printout
from clerkapp.office.safekeeping import staff
from clerkapp.rules.billing.group_statement import GroupStatement
from clerkapp.rules.members.delivery import Recipient
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import in_number_order
from clerkapp.store.billing import bills, group_statements, printing
from clerkapp.store.billing.bills import Addressed
from clerkapp.store.billing.printing import How as How
from clerkapp.store.books import Books
from clerkapp.store.mail import deliveries, outbox
from clerkapp.store.members import groups


def _envelope(statement: GroupStatement) -> Addressed:
    front = statement.summary.front
    return Addressed((front.zip, in_number_order(front.account)), statement.lead_id, tuple(statement.account_ids))


def to_mail(books: Books, run_ids: Collection[int]) -> list[Addressed]:
    """In mailing order. A bill that was corrected before it was printed gives way to the right one."""
    in_place = [bill for bill in bills.corrections_of_runs(books, run_ids) if bill.statement.is_in_place]
    right = {bill.first_id: bill.id for bill in in_place}
    stands_for = right | {bill.id: right[bill.first_id] for bill in in_place}
    order = bills.mailing_order(books, run_ids)
    mail = [found._replace(bill_id=stands_for.get(found.bill_id, found.bill_id)) for found in order]
    if groups.in_use(books) and (together := group_statements.as_they_stand(books, [one.bill_id for one in mail])):
        mail = sorted(_envelope(together[one.bill_id]) if one.bill_id in together else one for one in mail)
    return list(dict.fromkeys(mail))


def recipients_of(books: Books, mail: Sequence[Addressed]) -> dict[int, Recipient]:
    """By bill. A group that has no accounts left has none."""
    if not deliveries.in_use(books):
        return {}
    together = group_statements.of_bills(books, [one.bill_id for one in mail]) if groups.in_use(books) else {}
    of_groups = deliveries.of_groups(books, {one.group_id for one in together.values()})
    own = deliveries.of_accounts(books, [one.account_ids[0] for one in mail if one.bill_id not in together])
    found = {one.bill_id: own[one.account_ids[0]] for one in mail if one.bill_id not in together}
    return found | {key: of_groups[one.group_id] for key, one in together.items() if one.group_id in of_groups}


def still_to_go(books: Books, run_ids: Collection[int] | None = None) -> list[Addressed]:
    """The statements that have neither gone on paper nor been queued in its place."""
    runs = [key for key in printing.unprinted_runs(books) if run_ids is None or key in run_ids]
    due = to_mail(books, runs) if runs else []
    ids = [one.bill_id for one in due]
    gone = printing.gone_out(books, ids) | {
        key for key, is_instead in outbox.of_bills(books, ids).items() if is_instead
    }
    return [one for one in due if one.bill_id not in gone]


def _for_email_alone(books: Books, mail: Sequence[Addressed]) -> set[int]:
    """Of statements that are still to go. One whose message has failed is not among them."""
    alone = {key for key, one in recipients_of(books, mail).items() if one.takes_email_alone}
    return alone - outbox.of_bills(books, alone).keys() if alone else alone


def unprinted(books: Books, run_ids: Collection[int] | None = None) -> set[int]:
    """The bills whose statements have yet to go out on paper."""
    left = still_to_go(books, run_ids)
    return {one.bill_id for one in left} - _for_email_alone(books, left)


def on_paper(books: Books, run_ids: Collection[int]) -> list[Addressed]:
    """The printed run: all but those that have gone, or are to go, by e-mail alone."""
    mail = to_mail(books, run_ids)
    if not deliveries.in_use(books):
        return mail
    queued = outbox.of_bills(books, [one.bill_id for one in mail])
    left_out = {key for key, is_instead in queued.items() if is_instead}
    left_out |= _for_email_alone(books, still_to_go(books, run_ids))
    return [one for one in mail if one.bill_id not in left_out]


def close_runs(books: Books, how: How) -> None:
    """A run is done once each of its statements has gone out."""
    printing.mark_runs(books, [key for key in printing.unprinted_runs(books) if not still_to_go(books, [key])], how)


def must_be_current(desk: Desk, statements: Printout) -> None:
    """Another desk may have corrected a bill while its statement lay in the preview."""
    if statements.runs:
        with desk.reading() as books:
            right = {found.bill_id for found in to_mail(books, statements.runs)}
        if stale := [placed.account for placed in statements.placed if placed.bill_id not in right]:
            raise Refusal(
                f"The bill of account {stale[0]} has been corrected since this was laid out. "
                "Go back, and open the statements again. Nothing was printed or saved."
            )


def mark_sent(desk: Desk, bill_ids: Collection[int], how: How) -> None:
    if not (bill_ids and staff.may(desk, "cashier")):  # an auditor's copy is not the members'
        return
    with desk.transaction("cashier") as books:
        waiting = {key: {one.bill_id for one in still_to_go(books, [key])} for key in printing.unprinted_runs(books)}
        sent = set(bill_ids) & set().union(*waiting.values())
        with_them = {key for one in group_statements.of_bills(books, sent).values() for key in one.bill_ids} - sent
        printing.mark_statements(books, sent | with_them - printing.gone_out(books, with_them))
        printing.mark_runs(books, [run_id for run_id, own in waiting.items() if own <= sent], how)
