"""The demo's meter system. It invents its answers from the books, and reaches nothing outside them."""

from collections.abc import Callable, Iterator
from datetime import datetime, time, timedelta

from clerkapp.office.desk import Desk
from clerkapp.office.metering.reads import Stop, reading_sheet
from clerkapp.rules.meter_system.link import Reported, State
from clerkapp.store.ledger import orders
from clerkapp.store.meter_system import progress

BUTTON_IS_PRESSED_AFTER = timedelta(seconds=15)
_KWH_A_DAY = 30


class StandIn:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk

    def ping(self) -> None:
        """It is always there."""

    def order(self, action: str, meter: str, account: str, reference: str) -> None:
        """The books' own record of the order is all that `state` needs."""

    def state(self, meter: str) -> State:
        with self._desk.reading() as books:
            own = [one for one in orders.every(books) if one.meter == meter and one.action != "cut off"]
            how_far = progress.of_orders(books, [one.id for one in own])
        gone = [one for one in own if how_far[one.id].accepted_at or one.status in ("sent", "confirmed")]
        if gone and gone[-1].action == "disconnect":
            return "off"
        armed_at = how_far[gone[-1].id].accepted_at if gone else None
        return "armed" if armed_at and self._desk.clock() < armed_at + BUTTON_IS_PRESSED_AFTER else "on"

    def _read(self, stop: Stop) -> Reported:
        day, read = self._desk.today, stop.installed.reads[-1]
        kwh = (day - read.date).days * _KWH_A_DAY * (stop.account.service == "on")
        reading = (int(read.reading) + int(kwh / stop.meter.multiplier)) % 10**stop.meter.dials
        received = "" if read.received is None else str(read.received)
        return Reported(stop.meter.number, datetime.combine(day, time()).isoformat(), str(reading), received)

    def latest_reads(self, is_ours: Callable[[str], bool]) -> Iterator[Reported]:
        """Of prepaid meters, and of those that the demo has left unread."""
        for stop in reading_sheet(self._desk, self._desk.today):
            if stop.account.is_prepaid or not (stop.is_read or stop.needs_kw):
                yield self._read(stop)

    def latest_read(self, meter: str) -> Reported | None:
        stops = reading_sheet(self._desk, self._desk.today)
        return next((self._read(stop) for stop in stops if stop.meter.number == meter), None)
