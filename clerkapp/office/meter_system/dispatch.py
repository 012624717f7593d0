"""Orders on their way to the meter system. Each is marked in the books, then sent, then marked again.

The lock is never held across the network. A disconnect whose fate is unknown is not sent again until the meter has
been asked, and never while the first may still arrive.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta

from clerkapp.office.desk import Desk
from clerkapp.office.job_runs import Report
from clerkapp.office.ledger import service_orders
from clerkapp.office.prepaid.order_sending import fit_to_go
from clerkapp.office.prepaid.prepaid_run import charge_and_follow
from clerkapp.rules.meter_system.link import (
    STATE_WORDS,
    MeterFailed,
    MeterLink,
    MeterSystem,
    NoAnswer,
    NotTaken,
    State,
    StillWaiting,
)
from clerkapp.rules.meter_system.progress import IN_FLIGHT_FOR, WATCHED_FOR
from clerkapp.rules.metering.usage import meter_number
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted
from clerkapp.store import settings
from clerkapp.store.books import Books
from clerkapp.store.ledger import orders
from clerkapp.store.ledger.orders import OPEN, Order
from clerkapp.store.members import accounts
from clerkapp.store.meter_system import progress
from clerkapp.store.metering import meters
from clerkapp.store.prepaid import prepaid

_MOST_UNANSWERED = 2  # in a row, before it is the link and not the meters that has failed
_ARM_AGAIN_AFTER = timedelta(minutes=1)


def arm_if_wrongly_off(books: Books, account_id: int, meter: str) -> bool:
    """For a meter that says it is off."""
    account = accounts.one(books, account_id)
    is_its_meter = meter_number(meters.serving(books, [account_id])[account_id]) == meter
    if is_wrong := is_its_meter and account.service == "on" and not account.end_date:
        why = "The meter was found off, and should be on."
        service_orders.place(books, "arm", {account_id: (max(account.service_since, books.now.date()), why)})
    return is_wrong


def take_state(books: Books, order: Order, state: State) -> bool:
    """What the meter reports, for its open order or its confirmed arm. Returns whether that confirms an order."""
    progress.set_state(books, order.meter, state)
    order, today = orders.one(books, order.id), books.now.date()
    if order.action == "disconnect":
        is_confirmed = state == "off" and order.status in OPEN
        if order.status == "canceled" and state in ("off", "armed"):  # it has landed after all
            progress.change(books, [order.id], confirmed_at=books.now, in_flight_until=None)
            if state == "off":
                arm_if_wrongly_off(books, order.account_id, order.meter)
    else:
        # A disconnect that is under way could overtake the arm, which is sent again until that has settled.
        earlier = progress.of_disconnects(books, order.meter)
        has_landed = state == "armed" and not any(one.is_in_flight(books.now) for one in earlier)
        is_settled = state == "on" and not any(one.may_yet_act(books.now) for one in earlier)
        is_confirmed = order.status in OPEN and (has_landed or is_settled)
        is_awaited = order in orders.awaiting_the_button(books)
        if state == "on" and (is_confirmed or is_awaited):
            service_orders.back_on(books, [order.account_id], max(order.date, today))
        elif state == "off" and is_awaited:
            why = "The meter was found off again before its button was pressed."
            service_orders.place(books, "arm", {order.account_id: (max(order.date, today), why)})
    if is_confirmed:
        orders.set_status(books, [order], "confirmed")
        progress.change(books, [order.id], confirmed_at=books.now, in_flight_until=None, trouble="")
    return is_confirmed


class Dispatch:
    def __init__(self, system: MeterSystem, desk: Desk) -> None:
        # Once an order is marked, Cancel must not keep its fate from being recorded.
        self._system, self._desk, self._recording = system, desk, replace(desk.unwatched(), patience_seconds=600)
        self._counts, self._unanswered, self._tried = Counter[str](), 0, set[int]()
        self._report = Report()

    @property
    def report(self) -> Report:
        sent = [f"Sent {counted(self._counts[one], one)}." for one in ("arm", "disconnect") if self._counts[one]]
        confirmed = [f"Confirmed {counted(count, 'order')}." for count in [self._counts["confirmed"]] if count]
        return replace(self._report, done=[*sent, *confirmed, *self._report.done])

    def _open(self, action: str) -> list[Order]:
        with self._desk.reading("cashier") as books:
            return [order for order in orders.still_open(books) if order.action == action]

    def _trouble(self, order: Order, words: str) -> None:
        with self._recording.transaction("cashier") as books:
            progress.change(books, [order.id], trouble=words)
            number = accounts.one(books, order.account_id).number
        self._report.add(Report(passed_over=[f"The {order.action} of {number}, meter {order.meter}: {words}"]))

    def _each(self, step: str, found: Sequence[Order], work: Callable[[Order], object]) -> None:
        """One meter's trouble stops no other's order."""
        for order in self._desk.each(step, found, every=1):
            try:
                work(order)
            except MeterFailed as refusal:
                self._trouble(order, str(refusal))
            except (NotTaken, NoAnswer) as refusal:
                self._trouble(order, str(refusal))
                self._unanswered += 1
                if isinstance(refusal, NotTaken) or self._unanswered >= _MOST_UNANSWERED:
                    raise

    def _ask(self, order: Order) -> State:
        state, self._unanswered = self._system.state(order.meter), 0
        with self._recording.transaction("cashier") as books:
            self._counts["confirmed"] += take_state(books, order, state)
        return state

    def _send(self, order: Order, number: str) -> None:
        """It has been marked. `order` has the status that it had before."""
        self._tried.add(order.id)
        try:
            self._system.order(order.action, order.meter, number, f"clerkapp-{order.id}")
        except Refusal as refusal:
            with self._recording.transaction("cashier") as books:
                if not isinstance(refusal, StillWaiting):
                    progress.change(books, [order.id], in_flight_until=None)
                if not isinstance(refusal, NoAnswer) and orders.one(books, order.id).status == "sending":
                    orders.set_status(books, [order], order.status)
            raise
        with self._recording.transaction("cashier") as books:
            progress.change(books, [order.id], accepted_at=books.now, in_flight_until=None, trouble="")
            if orders.one(books, order.id).status in ("new", "sending"):
                orders.set_status(books, [order], "sent")
        self._counts[order.action] += 1
        self._unanswered = 0

    def _arm(self, order: Order) -> None:
        if order.status != "new":
            with suppress(MeterFailed):
                self._ask(order)
        with self._desk.transaction("cashier") as books:
            if (order := orders.one(books, order.id)).status not in OPEN:
                return
            progress.change(books, [order.id], tried_at=books.now)
            if order.status == "new":
                orders.set_status(books, [order], "sending")
            number = accounts.one(books, order.account_id).number
        self._send(order, number)
        self._ask(order)

    def arm(self, *, is_patient: bool = False) -> None:
        """With `is_patient`, one that was tried within the minute is left alone."""
        found = [order for order in self._open("arm") if order.id not in self._tried]
        if is_patient:
            with self._desk.reading() as books:
                found = not_just_tried(books, found)
        self._each("Sending arms", found, self._arm)

    def price_those_off_again(self) -> None:
        """A read that has been corrected or undone may leave one of them in credit."""
        with self._desk.transaction("billing clerk") as books:
            off = [one for one in accounts.load(books, orders.not_on(books)) if one.is_prepaid and not one.end_date]
            if (off := [one for one in off if one.service == "off"]) and (last := prepaid.last_run(books)):
                charge_and_follow(self._desk, books, [one.id for one in off], last)
                is_out = {one.id for one in off} - orders.unsent_disconnects(books, None)
                today = max(last, self._desk.today)
                service_orders.arm_those_in_credit(books, [one for one in off if one.id in is_out], today, today)

    def _claim(self, books: Books, order: Order) -> str | None:
        """Decide it again, and mark it. Returns its account's number, if it is to go now."""
        if order.status == "sending":
            orders.set_status(books, [order], "new")  # the meter is on, and nothing is on its way to it
        fit, canceled = fit_to_go(self._desk, books, ("new",), [order.account_id])
        self._report.done += canceled
        if not (own := [account for account, one in fit if one.id == order.id]):
            return None
        orders.set_status(books, [order], "sending")
        progress.change(books, [order.id], tried_at=books.now, in_flight_until=books.now + IN_FLIGHT_FOR)
        return own[0].number

    def _disconnect(self, order: Order) -> None:
        with self._desk.reading() as books:
            before = progress.of_order(books, order.id)
            was_in_flight = before.is_in_flight(books.now)
        if before.tried_at and (state := self._ask(order)) != "on":
            if state != "off":
                raise MeterFailed(f"The meter is {STATE_WORDS[state]}, so the order is not sent again.")
            return
        with self._desk.transaction("billing clerk") as books:
            order = orders.one(books, order.id)
            is_anothers = was_in_flight or before.accepted_at or progress.of_order(books, order.id) != before
            number = None if is_anothers or order.status not in ("new", "sending") else self._claim(books, order)
        if number:
            self._send(order._replace(status="new"), number)
        elif was_in_flight:
            raise MeterFailed("It may still be on its way, so it is not sent again yet.")

    def _not_held(self) -> list[Order]:
        with self._desk.transaction("billing clerk") as books:
            fit, canceled = fit_to_go(self._desk, books, ("new",))
            self._report.done += canceled
            waiting = [order for _, order in fit if order.action == "disconnect"]
            holds = {key: one.hold for key, one in progress.of_orders(books, [one.id for one in waiting]).items()}
            unseen = [key for key, hold in holds.items() if hold != "released"]
            if not ("held" in holds.values() or len(unseen) > settings.load(books, MeterLink).most_disconnects):
                return waiting
            progress.change(books, unseen, hold="held")
        self._report.passed_over.append(
            f"Held for a supervisor: {counted(len(unseen), 'disconnect')}. Look over the reads, "
            "then release them under Prepaid, Orders, or with meter-sync --release."
        )
        return [order for order in waiting if order.id not in unseen]

    def disconnect(self) -> None:
        in_doubt = [order for order in self._open("disconnect") if order.status == "sending"]
        self._each("Sending disconnects", [*in_doubt, *self._not_held()], self._disconnect)

    def confirm(self, *, of_arms_alone: bool = False) -> None:
        with self._desk.reading() as books:
            found = orders.awaiting_the_button(books)
            found += [orders.one(books, key) for key in progress.overtaken_since(books, books.now - WATCHED_FOR)]
        if not of_arms_alone:
            found += [order for order in self._open("disconnect") if order.status != "new"]
        self._each("Asking meters", found, self._ask)


def not_just_tried(books: Books, arms: Sequence[Order]) -> list[Order]:
    how_far, since = progress.of_orders(books, [order.id for order in arms]), books.now - _ARM_AGAIN_AFTER
    return [order for order in arms if not since < (how_far[order.id].tried_at or since) <= books.now]
