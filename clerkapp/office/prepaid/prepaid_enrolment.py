"""Going onto prepaid service with any debt, and leaving it with a settlement."""

from collections.abc import Mapping
from datetime import date

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, parse_date
from clerkapp.formats.exports import as_text
from clerkapp.office import trail
from clerkapp.office.billing import bill_run
from clerkapp.office.billing.estimates import true_up_prepaid
from clerkapp.office.billing.plan_charges import close_plans
from clerkapp.office.billing.run_plan import RunPlan
from clerkapp.office.desk import Desk
from clerkapp.office.ledger import late_fees, service_orders
from clerkapp.office.ledger.posting import after_change, after_posting, follow
from clerkapp.office.members.account_edits import meters_of, must_still_qualify
from clerkapp.office.members.grouping import must_be_in_no_group
from clerkapp.office.metering.meter_changes import take_closing_read
from clerkapp.office.prepaid.prepaid_charging import charge
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.ledger.entries import standing
from clerkapp.rules.members.account import Account, Terms
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.generation import plan_on
from clerkapp.store.billing import bills
from clerkapp.store.books import Books
from clerkapp.store.ledger import ledger
from clerkapp.store.members import accounts
from clerkapp.store.prepaid import prepaid
from clerkapp.store.tariffs import generation


def _new_terms(books: Books, account: Account, form: Mapping[str, str], day: date, *, to_prepaid: bool) -> Terms:
    if account.is_prepaid == to_prepaid:
        raise Refusal(f"Account {account.number} is {'already' if to_prepaid else 'not'} on prepaid service.")
    meters_of(books, account)
    must_be_in_no_group(books, account, "a prepaid account")
    on_plans = generation.on_plans(books, [account.id]).get(account.id, ())
    if to_prepaid and (plan_on(on_plans, day - DAY) or plan_on(on_plans, date.max)):
        raise Refusal(
            f"Account {account.number} is on a generation plan, which prepaid service cannot have. End that first."
        )
    if account.terms[-1].effective > day:
        raise Refusal(f"its terms change on {spoken(account.terms[-1].effective)}, so this can be no earlier", "date")
    for entry in standing(ledger.entries(books, [account.id])[account.id]):
        if entry.date > day and (entry.kind == "write_off" or (entry.kind, entry.fund) == ("deferred", "agreement")):
            raise Refusal(
                f"part of its balance was set aside on {spoken(entry.date)}, so this can be no earlier", "date"
            )
    book, old = load_rate_book(books), records.terms_columns(account.terms[-1]._replace(override_reason=""))
    terms = records.terms_from(Cells({name: as_text(value) for name, value in old.items()} | dict(form)), day, book)
    if book.terms_of_rate(terms.rate, day).prepaid != to_prepaid:
        raise Refusal(f"{terms.rate} is {'not ' if to_prepaid else ''}a prepaid rate", "rate")
    must_still_qualify(books, account, terms)
    trail.record(
        books,
        trail.of_account(account),
        old,
        records.terms_columns(terms),
        "Onto prepaid." if to_prepaid else "Off prepaid.",
    )
    return terms


def enrol(desk: Desk, account_id: int, form: Mapping[str, str]) -> int | None:
    """From the form's `date` and `read`, on its `rate`. Returns the run of its last ordinary bill, if any."""
    cells = Cells(form)
    day = cells.need("date", parse_date)
    desk.must_have_come(day, "date")
    with desk.transaction("billing clerk") as books:
        account, run_id = accounts.one(books, account_id), None
        terms = _new_terms(books, account, form, day, to_prepaid=True)
        take_closing_read(books, account, cells, day, "Change of service")
        last = bills.last_bills(books, [account_id]).get(account_id)
        billed_on = max(day, last.bill_date) if last else day
        if day > account.billed_through:
            plan = RunPlan(billed_on, billed_on, billed_on, account_id=account_id, prepaid_from=day)
            result = bill_run.post_in(desk, books, plan)
            if not result.drafts:
                raise Refusal(f"The last ordinary bill cannot be made. {result.held[0][1]}")
            run_id = result.run_id
        else:
            late_fees.assess(books, [account_id], billed_on)
        close_plans(books, [account_id], billed_on, by_closing=False)
        accounts.add_terms(books, [(account_id, terms)])
        prepaid.start_stints(books, [(account_id, day)])
        after_change(books, [account_id], billed_on)
        return run_id


def settle(desk: Desk, books: Books, account: Account, day: date) -> None:
    """End the stint on a day that has its read: charge up to it, and put any debt back into the balance."""
    true_up_prepaid(desk, books, [account.id], day)
    stint = prepaid.stints(books, [account.id])[-1]
    prepaid.set_end(books, stint.id, day)
    if faults := charge(desk, books, [account.id], day).faults:
        raise Refusal(f"Its prepaid days cannot be settled. {faults[0]}")
    prepaid.set_billing_from(books, [(account.id, day)])
    follow(books, {account.id: max(day, desk.today)})


def unsettle(books: Books, account_id: int) -> date:
    """Take up the last stint again. Returns its start."""
    stint = prepaid.stints(books, [account_id])[-1]
    prepaid.set_end(books, stint.id, None)
    prepaid.set_billing_from(books, [(account_id, stint.start)])
    return stint.start


def charge_up_to_the_last_run(desk: Desk, books: Books, account_id: int) -> None:
    """Days past it, which only a settlement has charged, are taken back."""
    stint = prepaid.stints(books, [account_id])[-1]
    through = max(stint.start, prepaid.last_run(books) or stint.start)
    prepaid.reopen(books, [account_id])
    prepaid.set_end(books, stint.id, through)
    charge(desk, books, [account_id], through)
    prepaid.set_end(books, stint.id, None)
    prepaid.reopen(books, [account_id])


def leave(desk: Desk, account_id: int, form: Mapping[str, str]) -> None:
    """What is owed, or the credit, is brought forward on the first ordinary statement."""
    cells = Cells(form)
    day = cells.need("date", parse_date)
    desk.must_have_come(day, "date")
    with desk.transaction("billing clerk") as books:
        account = accounts.one(books, account_id)
        terms = _new_terms(books, account, form, day, to_prepaid=False)
        take_closing_read(books, account, cells, day, "Change of service")
        settle(desk, books, account, day)
        accounts.add_terms(books, [(account_id, terms)])
        if account.service == "off":
            service_orders.place(books, "arm", {account_id: (desk.today, "It has left prepaid service.")})


def price_again(desk: Desk, account_id: int, *, rehearse: bool = False) -> int:
    """Price all of an account's prepaid months again, after a rider or a tariff was corrected. Returns the change."""
    with desk.transaction("billing clerk", rehearse=rehearse) as books:
        prepaid.reopen(books, [account_id])
        charges = charge(desk, books, [account_id], date.min)
        if charges.held:
            raise Refusal(f"Its prepaid days cannot be priced. {charges.held[0][1]}")
        after_posting(books, charges.entries)
        return sum(entry.amount_cents for entry in charges.entries)
