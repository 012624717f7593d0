"""Which statements a run has to mail, and which of them have gone out."""

from collections.abc import Collection

from clerkapp.office.desk import Desk
from clerkapp.office.printouts import Printout
from clerkapp.office.safekeeping import staff
from clerkapp.rules.billing.group_statement import GroupStatement
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import in_number_order
from clerkapp.store.billing import bills, group_statements, printing
from clerkapp.store.billing.bills import Addressed
from clerkapp.store.billing.printing import How as How
from clerkapp.store.books import Books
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


def unprinted(books: Books, run_ids: Collection[int] | None = None) -> set[int]:
    """The bills whose statements have yet to go out."""
    runs = [key for key in printing.unprinted_runs(books) if run_ids is None or key in run_ids]
    due = {found.bill_id for found in to_mail(books, runs)} if runs else set()
    return due - printing.gone_out(books, due)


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
    """A run is done once each of its statements has gone out."""
    if not (bill_ids and staff.may(desk, "cashier")):  # an auditor's copy is not the members'
        return
    with desk.transaction("cashier") as books:
        waiting = {run_id: unprinted(books, [run_id]) for run_id in printing.unprinted_runs(books)}
        sent = set(bill_ids) & set().union(*waiting.values())
        with_them = {key for one in group_statements.of_bills(books, sent).values() for key in one.bill_ids} - sent
        printing.mark_statements(books, sent | with_them - printing.gone_out(books, with_them))
        printing.mark_runs(books, [run_id for run_id, own in waiting.items() if own <= sent], how)
