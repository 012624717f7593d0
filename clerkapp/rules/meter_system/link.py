"""The link to the meter system, and what a meter can report."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Literal, NamedTuple, Protocol

from clerkapp.rules.refusal import Refusal

STAND_IN = "stand-in"  # the demo's, in place of an address
FROM_A_METER_SYSTEM = "Meter system"  # on record with each such read, and with its import
State = Literal["on", "off", "armed", "unknown"]
STATE_WORDS: dict[State, str] = {
    "on": "on",
    "off": "off",
    "armed": "armed, and waiting for its button",
    "unknown": "in an unknown state",
}


@dataclass(frozen=True, slots=True)
class MeterLink:
    url: str = ""
    user: str = ""
    allows_http: bool = False
    most_disconnects: int = 25  # more than this at once wait for a supervisor
    home: str = ""  # which books may send orders, so that a copy of them cannot

    def is_for_other_books(self, home: str) -> bool:
        return self.url not in ("", STAND_IN) and self.home != home


class Reported(NamedTuple):
    """A read as the meter system wrote it. Any part may be missing."""

    meter: str
    time: str
    delivered: str
    received: str = ""
    kw: str = ""
    error: str = ""


class NotTaken(Refusal):
    """The meter system did nothing with the request: it was not reached, or it would not let us in."""


class NoAnswer(Refusal):
    """The request went out, and nothing says what became of it."""


class StillWaiting(NoAnswer):
    """The meter system may be working on it yet."""


class MeterFailed(Refusal):
    """The meter system works, and says that this one meter does not."""


class MeterSystem(Protocol):
    def ping(self) -> None: ...

    def latest_reads(self, is_ours: Callable[[str], bool]) -> Iterator[Reported]: ...

    def latest_read(self, meter: str) -> Reported | None: ...

    def order(self, action: str, meter: str, account: str, reference: str) -> None: ...

    def state(self, meter: str) -> State: ...


def nearest_midnight(local: datetime) -> date:
    return (local.replace(tzinfo=None) + timedelta(hours=12)).date()
