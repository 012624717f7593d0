"""Asking one meter for its state and its latest read."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

from clerkapp.office.desk import Desk
from clerkapp.office.meter_system.dispatch import arm_if_wrongly_off, take_state
from clerkapp.office.meter_system.fetching import cells_of, local_time
from clerkapp.office.meter_system.links import Opening, contact
from clerkapp.office.safekeeping import staff
from clerkapp.rules.calendar import month_and_day
from clerkapp.rules.meter_system.link import STATE_WORDS, MeterFailed, State
from clerkapp.rules.metering.usage import meter_number
from clerkapp.rules.refusal import Refusal
from clerkapp.store.ledger import orders
from clerkapp.store.members import accounts
from clerkapp.store.meter_system import progress
from clerkapp.store.metering import meters


class MeterSays(NamedTuple):
    meter: str
    state: State
    read_at: datetime | None
    read: Mapping[str, str]  # as a form would have it

    @property
    def in_words(self) -> str:
        words = f"Meter {self.meter} is {STATE_WORDS[self.state]}."
        if not self.read_at:
            return f"{words} The meter system has no good read of it."
        received = f", with {self.read['received']} received" * bool(self.read["received"].strip("0"))
        when = f"{month_and_day(self.read_at.date())} at {self.read_at:%H:%M}"
        return f"{words} Its latest read is {self.read['read']}{received}, on {when}."


def ask_meter(desk: Desk, account_id: int, opening: Opening | None = None) -> MeterSays:
    """The state is kept, and may confirm an order. The read is only shown."""
    with desk.reading() as books:
        if not (meter := meter_number(meters.serving(books, [account_id])[account_id])):
            raise Refusal("This account has no meter.")
    says = MeterSays(meter, "unknown", None, {})
    with contact(opening, desk) as system:
        with suppress(MeterFailed):  # a meter with no switch has no state
            says = says._replace(state=system.state(meter))
        with suppress(MeterFailed):
            reported = system.latest_read(meter)
            with suppress(Refusal):
                says = says._replace(read=cells_of(reported), read_at=local_time(reported)) if reported else says
    if staff.may(desk, "cashier"):
        with desk.transaction("cashier") as books:
            progress.set_state(books, meter, says.state)
            for order in (*orders.still_open(books, [account_id]), *orders.awaiting_the_button(books)):
                if (
                    (order.account_id, order.meter) == (account_id, meter)
                    and order.status != "new"
                    and order.action != "cut off"
                ):
                    take_state(books, order, says.state)
            if says.state == "off" and accounts.one(books, account_id).is_prepaid:
                arm_if_wrongly_off(books, account_id, meter)
    return says
