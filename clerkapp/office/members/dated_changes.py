"""Changes that start from a date, which may lie in a billed period. A bill goes by its last day's town and class."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.formats.cells import Cells, parse_date
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.ledger.overdue import hold_for_rebill
from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.members.account import Account, Dated, value_on
from clerkapp.rules.refusal import Refusal
from clerkapp.store.billing import bills
from clerkapp.store.books import Books
from clerkapp.store.members import accounts
from clerkapp.store.members.accounts import FactName
from clerkapp.store.prepaid import prepaid

_FIELDS: dict[FactName, str] = {"municipality": "municipality", "revenue_class": "class"}


class Changed(NamedTuple):
    latest: str  # not the new value, if a later change follows it
    to_rebill: set[int]


def _stored(account: Account, name: FactName) -> Sequence[Dated]:
    return account.municipalities if name == "municipality" else account.classes


def _history(account: Account, name: FactName, first_day: date) -> Sequence[Dated]:
    unchanged = account.location.municipality if name == "municipality" else account.profile.revenue_class
    return _stored(account, name) or [Dated(first_day, unchanged)]


def _effective(desk: Desk, cells: Cells, sharing: Sequence[Account], first_day: date, last_change: date) -> date:
    """With no date given, it starts with the next bill, or with this prepaid month."""
    day = cells.optional("effective", parse_date)
    if day is None:
        return max(last_change, *(desk.today if one.is_prepaid else one.billed_through for one in sharing))
    desk.must_be_near(day, "effective")
    if day < first_day:
        raise Refusal(f"service starts on {spoken(first_day)}, so a change can start no earlier", "effective")
    return day


def change(desk: Desk, books: Books, account: Account, name: FactName, value: str, cells: Cells) -> Changed:
    """From the form's `effective`, until any later change. A municipality is that of every account at the location."""
    sharing = accounts.at_locations(books, [account.location_id]) if name == "municipality" else [account]
    first_day = min(one.start_date for one in sharing)
    own = _history(account, name, first_day)
    day, touched = _effective(desk, cells, sharing, first_day, own[-1].effective), set[int]()
    if (old := value_on(own, day)) == value:
        return Changed(own[-1].value, touched)
    until = min((one.effective for one in own if one.effective > day), default=date.max)
    for one in sharing:
        history = _history(one, name, first_day)
        new = Dated(max(day, history[0].effective), value)
        if new.effective < until:
            touched |= reach_back(books, one, new.effective, cells, until)
            # The first change also puts on record what it had been until then.
            rows = [new] if _stored(one, name) else [*history, new]
            accounts.add_dated(books, name, [(one.id, row) for row in rows])
    field = _FIELDS[name]
    after = {field: value, f"{field} from": day}
    trail.record(books, trail.of_account(account), {field: old}, after, cells.text("reason", 200))
    return Changed(value if until == date.max else own[-1].value, touched)


def reach_back(books: Books, account: Account, day: date, cells: Cells, until: date = date.max) -> set[int]:
    """A change that starts inside a billed period needs a reason. Returns the account if so."""
    prepaid.reopen(books, [account.id])
    last = bills.last_bills(books, [account.id]).get(account.id)
    if last is None or day >= last.end:
        return set()
    if not cells.text("reason", 200):
        raise Refusal(
            f"The account is billed up to {spoken(last.end)}. To correct those bills, give a reason.", "reason"
        )
    return hold_for_rebill(books, [account.id], day + DAY, until - DAY, cells.reason())
