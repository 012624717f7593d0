"""Keeping the books and the meter system in step: reads in, orders out, and confirmations back."""

from datetime import date, timedelta

from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.job_runs import Report, recorded
from clerkapp.office.meter_system import fetching
from clerkapp.office.meter_system.dispatch import Dispatch, not_just_tried
from clerkapp.office.meter_system.links import IS_A_COPY, Opening, contact, is_a_copy
from clerkapp.office.safekeeping import staff
from clerkapp.rules.meter_system.link import MeterLink, MeterSystem, NoAnswer
from clerkapp.rules.refusal import Refusal
from clerkapp.store import settings
from clerkapp.store.ledger import orders
from clerkapp.store.meter_system import progress

_BUTTON_IS_WATCHED_FOR = timedelta(minutes=30)


def _may_send(desk: Desk, report: Report) -> bool:
    with desk.reading() as books:
        if is_copy := is_a_copy(desk, books):
            report.add(Report(passed_over=[IS_A_COPY]))
    return not is_copy


def exchange(system: MeterSystem, desk: Desk, report: Report, reads_through: date | None) -> None:
    """Arms go first, since someone is waiting in the dark; and again last, for whoever has paid meanwhile."""
    dispatch, fault = Dispatch(system, desk), None
    sends = _may_send(desk, report)
    try:
        if sends:
            dispatch.price_those_off_again()
            dispatch.arm()
        try:
            if reads_through:
                report.add(fetching.fetch(system, desk, reads_through))
            else:
                system.ping()
        except NoAnswer as refusal:  # its orders may work even so
            fault = refusal
        if sends:
            dispatch.disconnect()
            dispatch.confirm()
            dispatch.arm()
    finally:
        report.add(dispatch.report)
    if fault:
        raise fault


def sync(desk: Desk, day: date | None = None, *, with_reads: bool = True, opening: Opening | None = None) -> Report:
    """Orders are judged as of `day`. A link that is down is among the report's faults."""
    day = day or desk.today
    desk.must_be_near(day, "date")
    with recorded("sync", desk) as report, report.going_on(), contact(opening, desk) as system:
        exchange(system, desk.on(day), report, max(day, desk.today) if with_reads else None)
    return report


def _is_anyone_waiting(desk: Desk) -> bool:
    with desk.reading() as books:
        if not settings.load(books, MeterLink).url or is_a_copy(desk, books):
            return False
        if not_just_tried(books, [order for order in orders.still_open(books) if order.action == "arm"]):
            return True
        armed = progress.of_orders(books, [order.id for order in orders.awaiting_the_button(books)]).values()
        return any(one.confirmed_at and books.now < one.confirmed_at + _BUTTON_IS_WATCHED_FOR for one in armed)


def send_arms(desk: Desk, opening: Opening | None = None) -> Report | None:
    """What the window does by itself after a payment. None if nobody is waiting, or if this desk may not."""
    if not (_is_anyone_waiting(desk) and staff.may(desk, "cashier")):
        return None
    report = Report()
    with report.going_on(), contact(opening, desk) as system:
        dispatch = Dispatch(system, desk)
        try:
            dispatch.arm(is_patient=True)
            dispatch.confirm(of_arms_alone=True)
        finally:
            report.add(dispatch.report)
    return report


def release_disconnects(desk: Desk, expected: int | None = None) -> int:
    """Let those that were held go at the next sync. `expected` is how many the supervisor was shown."""
    with desk.transaction("supervisor") as books:
        found = progress.of_orders(books, [order.id for order in orders.still_open(books)])
        held = [key for key, one in found.items() if one.hold == "held"]
        if expected not in (None, len(held)):
            raise Refusal("The held disconnects have changed since they were shown. Look at them again.")
        if held:
            progress.change(books, held, hold="released")
            trail.record(books, "meter system", {}, {"disconnects released": len(held)})
        return len(held)
