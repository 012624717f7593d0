"""How the link and its orders stand, for the window."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from clerkapp.office.desk import Desk
from clerkapp.office.job_runs import Job, JobRun
from clerkapp.office.ledger.service_orders import list_orders
from clerkapp.rules.calendar import month_and_day
from clerkapp.rules.members.account import Account
from clerkapp.rules.meter_system.link import MeterLink
from clerkapp.rules.meter_system.progress import ARM_IS_LATE_AFTER, DISCONNECT_IS_LATE_AFTER, OrderProgress
from clerkapp.rules.policy import Schedule
from clerkapp.store import job_runs, settings
from clerkapp.store.books import Books
from clerkapp.store.ledger import orders
from clerkapp.store.ledger.orders import OPEN, Order
from clerkapp.store.members import accounts
from clerkapp.store.meter_system import progress


class Standing(NamedTuple):
    link: MeterLink
    is_a_copy: bool
    schedule: Schedule
    runs: Mapping[Job, JobRun]
    late_arms: Sequence[str]  # the accounts' numbers
    late_disconnects: int
    held_disconnects: int

    @property
    def link_fault(self) -> str:
        contact = self.runs.get("link")
        return contact.summary if contact and self.link.url and contact.outcome == "failed" else ""


def standing_in(desk: Desk, books: Books) -> Standing:
    link = settings.load(books, MeterLink)
    out = [order for order in orders.still_open(books) if order.action != "cut off"] if link.url else []
    ids = [order.id for order in out]
    how_far, placed = progress.of_orders(books, ids), progress.placed_at(books, ids)
    arms = [one.account_id for one in out if one.action == "arm" and placed[one.id] + ARM_IS_LATE_AFTER <= books.now]
    tried = (
        how_far[one.id].tried_at or placed[one.id] for one in out if one.action == "disconnect" and one.status != "new"
    )
    return Standing(
        link,
        link.url != "" and link.is_for_other_books(desk.home(books)),
        settings.load(books, Schedule),
        job_runs.latest(books),
        sorted(number for number, _ in accounts.names(books, arms).values()),
        sum(at + DISCONNECT_IS_LATE_AFTER <= books.now for at in tried),
        sum(one.hold == "held" for one in how_far.values()),
    )


def standing(desk: Desk) -> Standing:
    with desk.reading() as books:
        return standing_in(desk, books)


class Followed(NamedTuple):
    account: Account
    order: Order
    how_far: OrderProgress
    in_words: str

    @property
    def is_held(self) -> bool:
        return self.how_far.hold == "held" and self.order.status in OPEN


def _in_words(order: Order, how_far: OrderProgress, now: datetime) -> str:
    def when(at: datetime) -> str:
        return f"{at:%H:%M}" if at.date() == now.date() else f"{month_and_day(at.date())} {at:%H:%M}"

    steps = {"Tried": None if how_far.accepted_at else how_far.tried_at, "Accepted": how_far.accepted_at}
    words = [f"{step} {when(at)}." for step, at in (steps | {"Confirmed": how_far.confirmed_at}).items() if at]
    if order.status in OPEN:
        words += [how_far.trouble, "Waits for a supervisor." * (how_far.hold == "held")]
    return " ".join(filter(None, words))


def follow_orders(desk: Desk) -> list[Followed]:
    """Open ones first, then the newest."""
    listed = list_orders(desk)
    with desk.reading() as books:
        found = progress.of_orders(books, [order.id for _, order in listed])
        return [
            Followed(one, order, found[order.id], _in_words(order, found[order.id], books.now)) for one, order in listed
        ]
