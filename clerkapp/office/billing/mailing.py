"""Which statements a run has to mail, and which of them have gone out."""

from collections.abc import Collection

from clerkapp.office.desk import Desk
from clerkapp.office.printouts import Printout
from clerkapp.office.safekeeping import staff
from clerkapp.rules.refusal import Refusal
from clerkapp.store.billing import bills, printing
from clerkapp.store.billing.bills import Addressed
from clerkapp.store.billing.printing import How as How
from clerkapp.store.books import Books


def to_mail(books: Books, run_ids: Collection[int]) -> list[Addressed]:
    """In mailing order. A bill that was corrected before it was printed gives way to the right one."""
    in_place = [bill for bill in bills.corrections_of_runs(books, run_ids) if bill.statement.is_in_place]
    right = {bill.first_id: bill.id for bill in in_place}
    stands_for = right | {bill.id: right[bill.first_id] for bill in in_place}
    order = bills.mailing_order(books, run_ids)
    return list(dict.fromkeys(found._replace(bill_id=stands_for.get(found.bill_id, found.bill_id)) for found in order))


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
        printing.mark_statements(books, sent)
        printing.mark_runs(books, [run_id for run_id, own in waiting.items() if own <= sent], how)
