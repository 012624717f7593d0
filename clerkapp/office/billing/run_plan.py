"""What a bill run is asked to do, and each bill as the run would post it."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.office.billing.plan_charges import PlanEffect
from clerkapp.rules.billing.statement import Bill
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.entries import Entry, bill_postings, levelled
from clerkapp.rules.members.account import Account
from clerkapp.rules.tariffs.penalties import energy_cents
from clerkapp.rules.tariffs.tariff import Version
from clerkapp.store.billing.bills import LastBill


class RunPlan(NamedTuple):
    bill_date: date
    due_date: date
    cutoff_date: date
    cycle: str | None = None
    account_id: int | None = None  # to bill this one alone
    prepaid_from: date | None = None  # this is its last ordinary bill, up to that day


class Draft(NamedTuple):
    account: Account
    bill: Bill
    versions: Sequence[Version]
    last: LastBill | None
    warning: str | None
    settlement: Sequence[Entry]  # of a closed account's deposit, to be posted with its final bill
    plans: PlanEffect
    followed: Sequence[Entry] = ()  # what the bill's posting brings about, such as a write-off recovered

    @property
    def entry_count(self) -> int:
        return 1 + len(self.plans.entries) + len(self.followed)

    def entries(self, bill_id: int) -> list[Entry]:
        bill, period = self.bill, f"{spoken(self.bill.start)} to {spoken(self.bill.end)}"
        own = Entry(
            bill.account_id,
            bill.bill_date,
            "bill",
            bill.total_cents,
            period,
            bill_id=bill_id,
            postings=bill_postings(bill.lines, bill.revenue_class),
            sales=bill.sales,
        )
        if bill.terms.fee.base == "energy_charges":
            own = own._replace(energy_cents=energy_cents(bill.lines))
        if self.plans.is_level:
            own = levelled(own, self.plans.levelling_cents)
        return [own, *(entry._replace(bill_id=bill_id) for entry in self.plans.entries), *self.followed]
