"""The daily prepaid run: charge the finished days, then order disconnects. It is safe to repeat."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.office import service_orders
from clerkapp.office.consequences import arm_those_in_credit
from clerkapp.office.desk import Desk
from clerkapp.office.settings import holidays_of
from clerkapp.office.tariffs import load_rate_book
from clerkapp.rules.account import Account
from clerkapp.rules.bill import Facts
from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.ledger import Entry
from clerkapp.rules.money import ZERO, dollars, figure, round_to
from clerkapp.rules.policy import Policy
from clerkapp.rules.prepaid import Charged, Metered, charge_days, meter_days
from clerkapp.rules.protections import why_no_disconnect
from clerkapp.rules.refusal import Held, Refusal
from clerkapp.rules.wording import counted
from clerkapp.store import accounts, fees, ledger, meters, orders, prepaid, settings, tariffs
from clerkapp.store.books import Books, Ids


class Charges(NamedTuple):
    entries: Sequence[Entry]
    metered: Sequence[tuple[Account, Metered]]  # the accounts that are on prepaid now, and have had a day of it
    held: Sequence[tuple[Account, str]]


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
            f"Ordered {counted(len(self.disconnected), 'disconnect')} and {counted(len(self.armed), 'meter')} armed."
        )


def charge(desk: Desk, books: Books, ids: Ids, day: date) -> Charges:
    stints = prepaid.unsettled(books, ids)
    found = {account.id: account for account in accounts.load(books, {stint.account_id for stint in stints})}
    book, monthly, priced = (
        load_rate_book(books),
        fees.monthly(books, found.keys()),
        prepaid.open_months(books, found.keys()),
    )
    # Only an account with a settled month to price again needs its older reads.
    reopened = {s.account_id for s in stints if s.open_from and s.open_from < found[s.account_id].billed_through}
    serving = meters.serving(books, found.keys() - reopened) | meters.serving(books, reopened, all_reads=True)
    done: list[Charged] = []
    current, held, read_from = [], [], []
    for stint in desk.each("Charging prepaid days", stints):
        account = found[stint.account_id]
        metered = meter_days(
            serving[account.id], stint.start, min(max(day, stint.charged_through), stint.end or date.max)
        )
        try:
            charged = charge_days(
                Facts(account, serving[account.id], monthly[account.id]), stint, priced[stint.id], metered, day, book
            )
        except Held as cause:
            held.append((account, str(cause)))
            continue
        done.append(charged)
        if metered.fault:
            held.append((account, metered.fault))
        if stint.end is None and stint.start < charged.stint.charged_through:
            current.append((account, metered))
            needed = (read for read in metered.true_reads if read <= (charged.stint.open_from or read))
            read_from.append((account.id, max(needed, default=stint.start)))
    entries = [entry for charged in done for entry in charged.entries]
    ledger.post(books, entries)
    prepaid.save(books, [(charged.stint, charged.months) for charged in done])
    prepaid.set_billing_from(books, read_from)
    tariffs.mark_billed(books, {(version.code, version.effective) for charged in done for version in charged.versions})
    return Charges(entries, current, held)


def _has_used_since(metered: Metered, day: date) -> bool:
    return any(kwh for used, kwh in metered.daily_kwh.items() if day <= used < max(metered.true_reads))


def _why_misread(account: Account, metered: Metered, day: date) -> str | None:
    kwh, kva = metered.daily_kwh.get(day - DAY) or ZERO, account.terms_on(day).kva
    # Twice the nameplate, all day, would burn a transformer out.
    return (
        f"{figure(round_to(kwh, 0))} kWh a day is more than {figure(kva)} kVA can supply. Check the read."
        if kwh > kva * 48
        else None
    )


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
        charges = charge(desk, books, None, day)
        # An order or a confirmation dated after this run knows more than the run does.
        current = [(account, metered) for account, metered in charges.metered if account.service_since <= day]
        service_orders.back_on(
            books, [a.id for a, m in current if a.service == "armed" and _has_used_since(m, a.service_since)], day
        )
        armed = arm_those_in_credit(books, [account for account, _ in current if account.service == "off"], day, day)
        armed += service_orders.arm_the_protected(books, day, [account.id for account, _ in current])
        balances, protections = (
            ledger.balances(books, [account.id for account, _ in current], day),
            orders.protections(books),
        )
        holidays, disconnected, spared = holidays_of(settings.load(books, Policy)), [], []
        for account, metered in current:
            if account.service == "off" or balances[account.id] < 0:
                continue
            last_read = max(metered.true_reads, default=account.start_date)
            if why := why_no_disconnect(account.id, day, last_read, protections, holidays) or _why_misread(
                account, metered, day
            ):
                spared.append((account, why))
            else:
                disconnected.append(account)
        service_orders.place(
            books,
            "disconnect",
            {a.id: (day, f"The credit is used up: {dollars(balances[a.id])} is owed.") for a in disconnected},
        )
        desk.step("Saving")
        return PrepaidResult(charges, disconnected, armed, spared)
