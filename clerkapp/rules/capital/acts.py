"""The capital ledger. Each act is posted whole, and is undone whole by another."""

from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from clerkapp.rules.money import dollars

USUAL_POOL = "coop"
ActKind = Literal["brought", "allocation", "retirement", "estate", "transfer", "undoing"]


class Act(NamedTuple):
    kind: ActKind
    date: date
    title: str
    cents: int  # at face value
    terms: str = ""  # what was asked for, so that asking twice does it once
    member_id: int | None = None  # of an estate, or whom a transfer is from
    rate: Decimal | None = None  # an estate's, in percent a year
    cycle: int | None = None
    reason: str = ""
    approver: str = ""
    entry_id: int | None = None  # its entry in the journal. Those on accounts follow that one
    last_entry_id: int | None = None
    undoes_id: int | None = None
    id: int = 0
    entered_by: str = ""
    undone_why: str | None = None

    @property
    def stands(self) -> bool:
        return self.kind != "undoing" and self.undone_why is None


class Capital(NamedTuple):
    """A member's capital of one year and pool; or, in an act, the change to it."""

    year: int
    pool: str
    member_id: int
    allocated_cents: int
    retired_cents: int = 0
    basis_cents: int = 0  # in an allocation, the patronage; in a retirement, what was paid

    @property
    def balance_cents(self) -> int:
        return self.allocated_cents - self.retired_cents


class Payout(NamedTuple):
    """Where one member's retired money went."""

    member_id: int
    recovered_cents: int = 0
    closed_cents: int = 0
    credit_cents: int = 0
    check_cents: int = 0  # it may first have to gather


def of_year(year: int, pool: str) -> str:
    return str(year) if pool == USUAL_POOL else f"{year} ({pool})"


def notice_of(share: Capital) -> str:
    return (
        f"Your share of the margin for {of_year(share.year, share.pool)} is {dollars(share.allocated_cents)}, "
        f"on {dollars(share.basis_cents)} of power that you bought. It is held in your name as capital, and is paid "
        "when the board retires that year. It does not change what you owe."
    )
