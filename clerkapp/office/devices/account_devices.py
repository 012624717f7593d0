"""Putting lights and other devices on an account, and taking them off."""

from collections.abc import Mapping, Sequence
from datetime import date

from clerkapp.formats.cells import Cells, parse_date, whole
from clerkapp.formats.tariffs.device_records import fitted_from
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.members.dated_changes import reach_back
from clerkapp.rules.calendar import spoken
from clerkapp.rules.members.account import Account
from clerkapp.rules.refusal import Refusal, ask_first
from clerkapp.rules.tariffs.devices import Fitted
from clerkapp.store import settings
from clerkapp.store.books import Books
from clerkapp.store.members import accounts
from clerkapp.store.tariffs import devices

_MANY_FOR_A_METER = 20


def _named(fitted: Fitted) -> str:
    return f"device {fitted.device}" + f" at {fitted.tag}" * bool(fitted.tag)


def _when(fitted: Fitted) -> str:
    return f"from {spoken(fitted.start)}" + (f" to {spoken(fitted.end)}" if fitted.end else "")


def must_fit(account: Account, new: Fitted, there: Sequence[Fitted]) -> None:
    if new.start < account.start_date:
        raise Refusal(f"account {account.number} starts on {spoken(account.start_date)}", "from")
    if account.end_date and new.start >= account.end_date:
        raise Refusal(f"account {account.number} closed on {spoken(account.end_date)}", "from")
    if other := next((one for one in there if one.id != new.id and one.overlaps(new)), None):
        raise Refusal(
            f"account {account.number} already has {_named(other)} {_when(other)}, and the dates overlap; "
            "end that first, or give each its own pole or tag",
            "from",
        )


def fit(books: Books, rows: Sequence[tuple[Account, Fitted]], reason: str = "") -> None:
    devices.fit(books, [(account.id, one) for account, one in rows])
    changes = [
        settings.Change(trail.of_account(account), _named(one), "", f"{one.units:,}, {_when(one)}", reason)
        for account, one in rows
    ]
    settings.record_changes(books, changes)


def _can_be_added_to(old: Fitted, new: Fitted) -> bool:
    """Lights with no tags are only a count."""
    return not old.tag and old.end == new.end and old.start <= new.start


def add_device(desk: Desk, account_id: int, form: Mapping[str, str]) -> set[int]:
    """The form has the columns of the account-devices file. Returns the account if it now needs a rebill."""
    cells = Cells(form)
    with desk.transaction("billing clerk") as books:
        account, prices = accounts.one(books, account_id), devices.prices(books)
        new = fitted_from(cells, prices, cells.need("from", parse_date))._replace(id=-1)
        desk.must_be_near(new.start, "from")
        there = devices.fitted(books, [account_id])[account_id]
        if same := next((one for one in there if one.overlaps(new) and _can_be_added_to(one, new)), None):
            total = same.units + new.units
            ask_first(form, f"It already has {same.units:,} of {same.device}. With these it has {total:,}.", "count")
            devices.set_end(books, same.id, new.start)
            trail.record(books, trail.of_account(account), {}, {f"{_named(same)} ends": new.start})
            new, there = new._replace(units=total), [one for one in there if one is not same]
        must_fit(account, new, there)
        if new.start < (first := prices[new.device][0].effective):
            raise Refusal(f"device {new.device} has no price before {spoken(first)}", "from")
        if new.units > _MANY_FOR_A_METER and account.profile.revenue_class != "street lighting":
            ask_first(form, f"{new.units:,} is a great many for an account that is not street lighting.", "count")
        fit(books, [(account, new)], cells.text("reason", 200))
        return reach_back(books, account, new.start, cells, new.end or date.max)


def end_device(desk: Desk, account_id: int, fitted_id: int, form: Mapping[str, str]) -> set[int]:
    """Ending it on its first day undoes it, and a blank `date` puts it back. Returns the account if it needs a rebill.

    With a `count`, only that many are taken down, and the rest go on.
    """
    cells = Cells(form)
    day, reason = cells.optional("date", parse_date), cells.text("reason", 200)
    with desk.transaction("billing clerk") as books:
        account, there = accounts.one(books, account_id), devices.fitted(books, [account_id])[account_id]
        old = next(one for one in there if one.id == fitted_id)
        if day and day < old.start:
            raise Refusal(f"it starts on {spoken(old.start)}", "date")
        desk.must_be_near(day or old.start, "date")
        if day == old.end:
            raise Refusal(f"it already ends on {spoken(day)}" if day else "it must be filled in", "date")
        left = old.units - cells.get("count", whole(1, old.units), old.units)
        if left and not (day and old.is_up_on(day)):
            raise Refusal(f"all {old.units:,} are already down by then; to put some back, choose Add a light", "count")
        if other := next((one for one in there if one.id != old.id and one.overlaps(old._replace(end=day))), None):
            later = f"{other.units:,} of {_named(other)} {_when(other)}"
            raise Refusal(
                f"the account has {later}, and the dates overlap; to put more back, choose Add a light", "date"
            )
        devices.set_end(books, fitted_id, day)
        field = f"{_named(old)} ends"
        trail.record(books, trail.of_account(account), {field: old.end}, {field: day}, reason)
        if left and day:
            fit(books, [(account, old._replace(units=left, start=day))], reason)
        first, last = sorted((day or date.max, old.end or date.max))
        return reach_back(books, account, first, cells, last)


def hand_over(books: Books, last: Account, account: Account) -> None:
    """The lights that were up when the last member left go on with the next."""
    start = account.start_date
    up = [one for one in devices.fitted(books, [last.id])[last.id] if start < (one.end or date.max)]
    fit(books, [(account, one._replace(start=max(start, one.start))) for one in up if one.start != one.end])
