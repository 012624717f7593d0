"""How each prepaid account stands, and low-credit notices."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from clerkapp.office.desk import Desk
from clerkapp.office.printouts import Printout, stationery
from clerkapp.printing.letters import draw_letter
from clerkapp.printing.pen import Pen
from clerkapp.rules.calendar import spoken
from clerkapp.rules.collections.protections import why_protected
from clerkapp.rules.members.account import Account
from clerkapp.rules.metering.possible_use import Limit, excesses, without_strays
from clerkapp.rules.money import dollars
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted
from clerkapp.store import settings
from clerkapp.store.books import Books, Ids
from clerkapp.store.ledger import ledger, orders
from clerkapp.store.mail import outbox
from clerkapp.store.members import accounts
from clerkapp.store.metering import meters
from clerkapp.store.prepaid import prepaid

_AVERAGED_DAYS = 14


class PrepaidAccount(NamedTuple):
    account: Account
    credit_cents: int
    daily_cents: int | None
    debt_cents: int
    last_read: date
    protected: str
    is_low: bool
    needs_notice: bool
    has_impossible_use: bool
    is_disconnect_unsent: bool

    @property
    def days_left(self) -> int | None:
        return max(0, self.credit_cents // self.daily_cents) if self.daily_cents and self.daily_cents > 0 else None


class Overview(NamedTuple):
    last_run: date | None
    accounts: Sequence[PrepaidAccount]


def overview_in(books: Books, day: date, among: Ids = None) -> Overview:
    """Those who run out soonest come first."""
    stints = {stint.account_id: stint for stint in prepaid.unsettled(books, among) if stint.end is None}
    last_run, policy = prepaid.last_run(books), settings.load(books, Policy)
    since, ids = (last_run or day) - timedelta(_AVERAGED_DAYS), stints.keys()
    balances = ledger.balances(books, ids)
    debts = ledger.held_in(books, "debt", ids)
    recent = prepaid.charged_since(books, since)
    serving, protections = meters.serving(books, ids), orders.protections(books)
    noticed = orders.last_notices(books, "low credit")
    for key, mailed in outbox.last_instead_of_paper(books, "low credit").items():
        noticed[key] = max(mailed, noticed.get(key, mailed))
    paid = ledger.last_payments(books, ids)
    unsent = orders.unsent_disconnects(books, ids)
    found = []
    for account in accounts.load(books, ids):
        key, stint, credit = account.id, stints[account.id], -balances[account.id]
        days = (stint.charged_through - max(since, stint.start)).days
        is_low = credit < policy.low_credit_cents and account.service != "off"
        has_paid_since_notice = key not in noticed or noticed[key] < paid.get(key, date.min)
        limit = Limit(account.terms, policy.possible_kwh_per_kva)
        screened = [without_strays(installed, stint.start, day, limit) for installed in serving[key]]
        found.append(
            PrepaidAccount(
                account=account,
                credit_cents=credit,
                daily_cents=recent.get(key, 0) // days if days > 0 else None,
                debt_cents=-debts.get(key, 0),
                last_read=serving[key][-1].reads[-1].date,
                protected=why_protected(protections, key, day) or "",
                is_low=is_low,
                needs_notice=is_low and has_paid_since_notice,
                has_impossible_use=any(excesses(screened, stint.start, day, limit)),
                is_disconnect_unsent=key in unsent,
            )
        )
    return Overview(last_run, sorted(found, key=lambda row: (row.days_left is None, row.days_left, row.credit_cents)))


def overview(desk: Desk) -> Overview:
    with desk.reading() as books:
        return overview_in(books, desk.today)


def low_credit_words(row: PrepaidAccount, day: date, policy: Policy) -> list[str]:
    if row.credit_cents <= 0:
        opening = f"As of {spoken(day)} your prepaid credit is used up, and {dollars(-row.credit_cents)} is owed."
    else:
        opening = f"As of {spoken(day)} your prepaid credit is {dollars(row.credit_cents)}."
        if row.daily_cents and row.days_left is not None:
            lasts = f"about {counted(row.days_left, 'day')}" if row.days_left else "less than a day"
            opening += f" At your recent cost of {dollars(row.daily_cents)} a day, that will last {lasts}."
    return [
        opening,
        "When the credit is used up, service is disconnected on the next business day. Please make a payment.",
        "If your service is off, a payment that brings your credit to "
        f"{dollars(policy.arm_credit_cents)} lets it come back on. "
        "You then press the button on the meter to turn the power on.",
    ]


def low_credit_notices(desk: Desk) -> Printout:
    """One for each account that is low and has had none since its last payment. Today's can be printed again."""
    day = desk.today
    with desk.transaction("billing clerk") as books:
        noticed = orders.last_notices(books, "low credit")
        low = [
            row
            for row in overview_in(books, day).accounts
            if row.needs_notice or (row.is_low and noticed.get(row.account.id) == day)
        ]
        if not low:
            raise Refusal("No account needs a low-credit notice.")
        orders.add_notices(books, {row.account.id: None for row in low if row.needs_notice}, "low credit", day)
        policy, (letterhead, logo) = settings.load(books, Policy), stationery(books)
    pen = Pen("Low-credit notices", letterhead.name)
    for row in desk.each("Writing notices", sorted(low, key=lambda row: row.account.contact.mailing_order)):
        draw_letter(pen, row.account, "Low credit", day, low_credit_words(row, day, policy), letterhead, logo)
    return Printout(f"Low-credit notices {day.isoformat()}", pen.finish(), kind="notices")
