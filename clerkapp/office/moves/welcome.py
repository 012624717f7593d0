"""The letter for a member who has moved in, with the receipts of the deposit and the membership fee."""

from collections.abc import Sequence

from clerkapp.office.desk import Desk
from clerkapp.office.payments.counter import balances_after
from clerkapp.office.printouts import Printout, stationery
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.printing.letters import draw_letter, draw_receipt
from clerkapp.printing.pen import Pen
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.deposits import held_cents
from clerkapp.rules.ledger.entries import FUND_NAMES, FUNDS, Entry, standing
from clerkapp.rules.members.account import Account
from clerkapp.rules.metering.usage import Installation, on_dials
from clerkapp.rules.money import dollars
from clerkapp.rules.policy import Policy
from clerkapp.rules.wording import listed
from clerkapp.store import settings
from clerkapp.store.ledger import ledger
from clerkapp.store.members import accounts
from clerkapp.store.metering import meters
from clerkapp.store.payments import receipts


def _start(account: Account, installations: Sequence[Installation], rate_name: str) -> str:
    meter = "".join(
        f", with meter {first.meter.number} reading {on_dials(first.reads[0].reading, first.meter.dials)}"
        for first in installations[:1]
    )
    return (
        f"Your service starts on {spoken(account.start_date)}{meter}. "
        f"It is on rate {account.terms_on(account.start_date).rate}, {rate_name}."
    )


def _how_to_pay(account: Account, policy: Policy) -> str:
    if account.is_prepaid:
        return "Your service is prepaid. Each day's use comes off your credit, and service stops when that is used up."
    return (
        f"You will get a statement each month. It is due about {policy.due_days} days later, on the date that it shows."
    )


def _held(entries: Sequence[Entry]) -> list[str]:
    funds = [f"{FUND_NAMES[f].lower()} of {dollars(cents)}" for f in FUNDS if (cents := held_cents(entries, f))]
    return (
        [f"We hold your {listed(funds, 'and your')}. What we hold stays yours, and is settled when you leave."]
        if funds
        else []
    )


def welcome_letter(desk: Desk, account_id: int) -> Printout:
    with desk.reading() as books:
        account, (letterhead, logo) = accounts.one(books, account_id), stationery(books)
        entries = ledger.entries(books, [account_id])[account_id]
        numbers = {entry.receipt_number for entry in standing(entries) if entry.kind == "held"}
        taken = [receipts.one(books, number) for number in sorted(filter(None, numbers))]
        balances = {one.number: balances_after(books, one) for one in taken}
        version = load_rate_book(books).terms_of_rate(account.terms_on(account.start_date).rate, account.start_date)
        paragraphs = [
            f"Welcome to {letterhead.name.rstrip('.')}. Your account number is {account.number}, and your member "
            f"number is {account.member}. Please give the account number when you pay or call.",
            _start(account, meters.serving(books, [account_id])[account_id], version.name),
            _how_to_pay(account, settings.load(books, Policy)),
            *_held(entries),
        ]
    pen = Pen(title := f"Welcome letter {account.number}", letterhead.name)
    draw_letter(pen, account, "Welcome", desk.today, paragraphs, letterhead, logo)
    for one in taken:
        draw_receipt(pen, one, balances[one.number], letterhead, logo)
    return Printout(title, pen.finish(), kind="notices")
