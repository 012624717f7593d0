"""Proving the books."""

from collections.abc import Sequence
from typing import NamedTuple

from clerkapp.office.corrections.putting_right import Harmed, list_harmed
from clerkapp.office.desk import Desk
from clerkapp.office.safekeeping.damage import damage


class Findings(NamedTuple):
    damage: Sequence[str]
    harmed: Sequence[Harmed]  # not looked for in damaged books

    @property
    def faults(self) -> list[str]:
        harm = (f"Account {one.account.number}: {words}" for one in self.harmed for words in one.findings)
        return [*self.damage, *harm]


def examine(desk: Desk) -> Findings:
    found = damage(desk)
    return Findings(found, [] if found else list_harmed(desk))


def check(desk: Desk) -> list[str]:
    """Each fault, in plain words. None means that the books are sound and keep the laws."""
    return examine(desk).faults
