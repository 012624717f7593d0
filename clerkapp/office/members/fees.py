"""The office's list of fees, and charging them once or monthly."""

from collections.abc import Mapping

from clerkapp.formats.cells import Cells, cents, parse_date, words
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.ledger import posting
from clerkapp.office.members.dated_changes import reach_back
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.entries import fee_entry
from clerkapp.rules.money import dollars
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.fees import ListedFee, MonthlyFee
from clerkapp.store.members import accounts, fees


def list_fees(desk: Desk) -> list[ListedFee]:
    with desk.reading() as books:
        return fees.listed(books)


def save_listed_fee(desk: Desk, form: Mapping[str, str], replacing: ListedFee | None = None) -> None:
    """Accounts that already carry a monthly fee keep the amount that they were given."""
    cells = Cells(form)
    fee = ListedFee(
        cells.need("name", words(40)), cells.optional("amount", cents(above=True)), cells.flag("is_monthly")
    )
    with desk.transaction("supervisor") as books:
        if replacing:
            fees.take_off_list(books, replacing.name)
        if any(other.name.casefold() == fee.name.casefold() for other in fees.listed(books)):
            raise Refusal(f"{fee.name} is already on the list", "name")
        fees.add_to_list(books, fee)
        trail.record(books, f"fee {fee.name}", replacing._asdict() if replacing else {}, fee._asdict())


def remove_listed_fee(desk: Desk, fee: ListedFee) -> None:
    with desk.transaction("supervisor") as books:
        fees.take_off_list(books, fee.name)
        trail.record(books, f"fee {fee.name}", {"name": fee.name}, {"name": None})


def charge_fee(desk: Desk, account_id: int, form: Mapping[str, str]) -> set[int]:
    """A one-time fee is posted now; a monthly one is a line on each bill from its date.

    Returns the accounts that now need a rebill.
    """
    cells = Cells(form)
    with desk.transaction("billing clerk") as books:
        name = cells.need("name", words(40))
        listed = next((fee for fee in fees.listed(books) if fee.name == name), None)
        if listed is None:
            raise Refusal(f"{name} is not on the list of fees", "name")
        amount, day = cells.need("amount", cents(above=True)), cells.need("date", parse_date)
        if not listed.is_monthly:
            desk.must_have_come(day, "date")
            posting.post(books, [fee_entry(account_id, day, name, amount, cells.text("reason", 200))])
            return set()
        account = accounts.one(books, account_id)
        if account.end_date and day >= account.end_date:
            raise Refusal(f"the account closed on {spoken(account.end_date)}", "date")
        fees.add_monthly(books, account_id, MonthlyFee(name, amount, day))
        trail.record(
            books,
            trail.of_account(account),
            {},
            {name: f"{dollars(amount)} a month from {spoken(day)}"},
            cells.text("reason", 200),
        )
        return reach_back(books, account, day, cells)


def end_monthly_fee(desk: Desk, account_id: int, fee_id: int, form: Mapping[str, str]) -> set[int]:
    """Ending it on its first day undoes it. Returns the accounts that now need a rebill."""
    cells = Cells(form)
    day = cells.need("date", parse_date)
    with desk.transaction("billing clerk") as books:
        account = accounts.one(books, account_id)
        fee = next(fee for fee in fees.monthly(books, [account_id])[account_id] if fee.id == fee_id)
        if day < fee.start:
            raise Refusal(f"the fee starts on {spoken(fee.start)}", "date")
        fees.end_monthly(books, fee_id, day)
        trail.record(
            books,
            trail.of_account(account),
            {f"{fee.name} ends": fee.end},
            {f"{fee.name} ends": day},
            cells.text("reason", 200),
        )
        return reach_back(books, account, min(day, fee.end or day), cells)


def usual_cents(desk: Desk, name: str) -> int | None:
    with desk.reading() as books:
        return fees.usual_cents(books, name)
