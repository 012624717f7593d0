"""How far an order has got on its way to the meter."""

from datetime import datetime, timedelta
from typing import Literal, NamedTuple

ARM_IS_LATE_AFTER = timedelta(minutes=15)
DISCONNECT_IS_LATE_AFTER = timedelta(hours=2)
# For this long a disconnect that nobody has heard back from may still be on its way.
IN_FLIGHT_FOR = timedelta(minutes=5)
# One that a payment overtook may still reach its meter, which is therefore watched.
WATCHED_FOR = timedelta(days=2)


class OrderProgress(NamedTuple):
    order_id: int
    tried_at: datetime | None = None
    in_flight_until: datetime | None = None
    accepted_at: datetime | None = None
    confirmed_at: datetime | None = None
    trouble: str = ""
    hold: Literal["", "held", "released"] = ""

    def is_in_flight(self, now: datetime) -> bool:
        return self.in_flight_until is not None and now < self.in_flight_until

    def may_yet_act(self, now: datetime) -> bool:
        """Of a disconnect: the meter may carry it out after whatever it reports now."""
        is_recent = self.accepted_at is not None and now < self.accepted_at + IN_FLIGHT_FOR
        return self.confirmed_at is None and (is_recent or self.is_in_flight(now))
