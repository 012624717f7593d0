"""What the books hold at one moment, loaded as it is asked for."""

from collections import Counter, defaultdict
from functools import cache, cached_property

from sqlalchemy import select

from clerkapp.office.ledger import overdue
from clerkapp.store.billing import bills, rebills
from clerkapp.store.ledger import ledger, orders, plans
from clerkapp.store.members import accounts, groups
from clerkapp.store.metering import meters
from clerkapp.store.schema.billing import bill
from clerkapp.store.tariffs import devices

_CUTOFF_DATES = select(bill.c.account_id, bill.c.id, bill.c.cutoff_date).where(bill.c.revision == 0)


class NothingToDo(Exception):
    """The step does not apply: there is no payment to reverse, say."""


def _stored(load):
    def get(view):
        with view.desk.reading(None) as books:
            return load(books)

    return cached_property(get)


class View:
    def __init__(self, desk):
        self.desk = desk
        self.entries, self.standing, self.late_fees = map(cache, (self.entries, self.standing, self.late_fees))

    accounts = _stored(accounts.load)
    _entries = _stored(ledger.entries)
    bills = _stored(bills.of_accounts)  # as they stand after corrections
    serving = _stored(lambda books: meters.serving(books, all_reads=True))
    devices = _stored(devices.fitted)
    waiting = _stored(rebills.flagged)
    open_orders = _stored(orders.still_open)
    protections = _stored(orders.protections)
    agreements = _stored(plans.agreements)
    budgets = _stored(plans.budgets)
    groups = _stored(lambda books: groups.of_accounts(books, None))

    @_stored
    def cutoff_dates(books):
        """By account: each bill with its cut-off date."""
        found = defaultdict(list)
        for key, *dated in books.rows(_CUTOFF_DATES):
            found[key].append(dated)
        return found

    @cached_property
    def due_for_cutoff(self):
        listed = overdue.cutoff_list(self.desk, self.desk.today)
        return {row.account.id: row for row in listed if not row.protected}

    @cached_property
    def last_entry_id(self):
        return max((entry.id for entries in self._entries.values() for entry in entries), default=0)

    def account(self, key):
        return next(account for account in self.accounts if account.id == key)

    def entries(self, key, *kinds):
        own = (entry for entry in self._entries.get(key, ()) if not kinds or entry.kind in kinds)
        return sorted(own, key=lambda entry: entry.id)

    def standing(self, key, *kinds):
        undone = {entry.link_id for entry in self.entries(key, "reversal")}
        return [entry for entry in self.entries(key, *kinds) if entry.id not in undone and entry.kind != "reversal"]

    def balance(self, key):
        return sum(entry.amount_cents for entry in self.entries(key))

    def fund(self, key, name):
        """Held for the member; below zero, owed by the member and put off."""
        return sum(entry.fund_cents for entry in self.entries(key) if entry.fund == name)

    def written_off(self, key):
        return -sum(entry.amount_cents for entry in self.standing(key, "write_off", "recovery"))

    def late_fees(self, key):
        """By bill, after waivers."""
        fees = Counter()
        for entry in self.entries(key, "late_fee", "late_fee_credit", "reversal"):
            if entry.bill_id and not entry.fund and not entry.reference.startswith("Round-up"):
                fees[entry.bill_id] += entry.amount_cents
        return +fees

    def installed(self, key):
        if not self.serving[key]:
            raise NothingToDo
        return self.serving[key][-1]

    def gifts(self, key, bill_id=None):
        """Standing, on this bill or on all."""
        return sum(e.amount_cents for e in self.standing(key, "round_up") if bill_id in (None, e.bill_id))

    def meter(self, key):
        return self.installed(key).meter.number

    def is_protected(self, key, day):
        return any(one.account_id in (None, key) and one.covers(day) for one in self.protections)
