"""The daily prepaid run: charge the finished days, then order disconnects. It is safe to repeat."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.office.billing.estimates import true_up_prepaid
from clerkapp.office.desk import Desk
from clerkapp.office.ledger import service_orders
from clerkapp.office.ledger.posting import follow
from clerkapp.office.prepaid.prepaid_charging import Charges, charge
from clerkapp.office.settings import holidays_of
from clerkapp.rules.calendar import spoken
from clerkapp.rules.collections.protections import why_no_disconnect
from clerkapp.rules.members.account import Account
from clerkapp.rules.meter_system.link import MeterLink
from clerkapp.rules.money import dollars
from clerkapp.rules.policy import Policy
from clerkapp.rules.prepaid.daily_charges import Metered
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted
from clerkapp.store import settings
from clerkapp.store.books import Books, Ids
from clerkapp.store.ledger import ledger, orders
from clerkapp.store.prepaid import prepaid


class PrepaidResult(NamedTuple):
    charges: Charges
    disconnected: Sequence[Account]
    armed: Sequence[Account]
    spared: Sequence[tuple[Account, str]]

    @property
    def summary(self) -> str:
        entries = self.charges.entries
        charged = counted(len({entry.account_id for entry in entries}), "account")
        return (
            f"Charged {dollars(sum(entry.amount_cents for entry in entries))} to {charged}. "
            f"Ordered {counted(len(self.disconnected), 'disconnect')} and {counted(len(self.armed), 'meter')} back on."
        )


def _has_used_since(metered: Metered, day: date) -> bool:
    return any(kwh for used, kwh in metered.daily_kwh.items() if day <= used < max(metered.true_reads))


def charge_and_follow(desk: Desk, books: Books, ids: Ids, day: date) -> Charges:
    """Prepaid days change nothing else, unless they have been written off or their stint has ended."""
    charges = charge(desk, books, ids, day)
    charged = {entry.account_id for entry in charges.entries}
    ended = {stint.account_id for stint in prepaid.stints(books, charged) if stint.end}
    follow(books, dict.fromkeys(ended | ledger.with_any(books, "write_off", charged), day))
    return charges


def _restore(books: Books, current: Sequence[tuple[Account, Metered]], day: date) -> list[Account]:
    """Returns those that are ordered armed. One that was armed is back on once it has used power."""
    in_use = [
        account.id
        for account, metered in current
        if account.service == "armed" and _has_used_since(metered, account.service_since)
    ]
    if settings.load(books, MeterLink).url:  # the use may be from before the disconnect, and the meter can be asked
        unconfirmed = {order.account_id for order in orders.still_open(books, in_use)}
        in_use = [key for key in in_use if key not in unconfirmed]
    service_orders.back_on(books, in_use, day)
    off = [account for account, _ in current if account.service == "off"]
    in_credit = service_orders.arm_those_in_credit(books, off, day, day)
    return in_credit + service_orders.arm_the_protected(books, day, [account.id for account, _ in current])


def _disconnect(
    books: Books, current: Sequence[tuple[Account, Metered]], day: date
) -> tuple[list[Account], list[tuple[Account, str]]]:
    """Of those whose credit is used up: the ones that are ordered off, and the ones that are spared, with why."""
    balances = ledger.balances(books, [account.id for account, _ in current], day)
    protections, holidays = orders.protections(books), holidays_of(settings.load(books, Policy))
    disconnected, spared = [], []
    for account, metered in current:
        if account.service == "off" or balances[account.id] < 0:
            continue
        last_read = max(metered.true_reads, default=account.start_date)
        if why := why_no_disconnect(account.id, day, last_read, protections, holidays):
            spared.append((account, why))
        else:
            disconnected.append(account)
    wanted = {one.id: (day, f"The credit is used up: {dollars(balances[one.id])} is owed.") for one in disconnected}
    service_orders.place(books, "disconnect", wanted)
    return disconnected, spared


def run_prepaid(desk: Desk, day: date) -> PrepaidResult:
    if day > desk.today:
        raise Refusal(f"A prepaid run cannot be dated {spoken(day)}, which is in the future.")
    with desk.transaction("billing clerk") as books:
        last = prepaid.last_run(books)
        if last and day < last:
            raise Refusal(
                f"A prepaid run cannot be dated {spoken(day)}, which is before the last one, of {spoken(last)}."
            )
        if day != last:
            prepaid.add_run(books, day)
        true_up_prepaid(desk, books, None, day)
        charges = charge_and_follow(desk, books, None, day)
        # An order or a confirmation dated after this run knows more than the run does.
        current = [(account, metered) for account, metered in charges.metered if account.service_since <= day]
        armed = _restore(books, current, day)
        disconnected, spared = _disconnect(books, current, day)
        desk.step("Saving")
        return PrepaidResult(charges, disconnected, armed, spared)
