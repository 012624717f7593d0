"""Dividing capital exactly: a margin among members, a retirement of a year, an estate, and a split among heirs."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from math import floor

from clerkapp.rules.capital.acts import Capital
from clerkapp.rules.money import percent_of

WHOLE = Decimal(100)
_STEP = Decimal("0.01")


def shared(cents: int, weights: Sequence[int]) -> list[int]:
    """Each share is cut down to the cent. What is left goes to the largest remainders, and in a tie to the first."""
    whole = sum(weights)
    parts = [divmod(cents * weight, whole) for weight in weights]
    shares = [share for share, _ in parts]
    for place in sorted(range(len(parts)), key=lambda place: -parts[place][1])[: cents - sum(shares)]:
        shares[place] += 1
    return shares


def percent_retired_before(brought: Sequence[Capital]) -> Fraction:
    """The most that an old system can have retired of everyone's share, given that it rounded."""
    if not any(one.retired_cents for one in brought):
        return Fraction(0)
    return min(Fraction(100 * (one.retired_cents + 1), one.allocated_cents) for one in brought)


def _retiring(held: Capital, cents: int, paid_cents: int) -> Capital:
    return held._replace(allocated_cents=0, retired_cents=cents, basis_cents=paid_cents)


def retired(held: Sequence[Capital], percent: Decimal, so_far: Fraction) -> list[Capital]:
    """`so_far` is the percent of the year that has already been retired."""
    is_last = so_far + Fraction(percent) >= 100
    amounts = (
        one.balance_cents if is_last else min(one.balance_cents, percent_of(one.allocated_cents, percent))
        for one in held
    )
    return [_retiring(one, cents, cents) for one, cents in zip(held, amounts, strict=True) if cents]


def percent_covered(held: Sequence[Capital], cents: int, so_far: Fraction) -> Decimal:
    """The largest percent, to two places, that costs no more than this. It must be less than all that is left."""
    low, high = 0, int(WHOLE / _STEP)
    while high - low > 1:
        middle = (low + high) // 2
        fits = sum(one.retired_cents for one in retired(held, middle * _STEP, so_far)) <= cents
        low, high = (middle, high) if fits else (low, middle)
    return low * _STEP


def years_early(year: int, cycle: int, paid_in: int) -> int:
    return max(0, year + cycle - paid_in)


def at_present_value(held: Capital, rate: Decimal, cycle: int, paid_in: int) -> Capital:
    worth = held.balance_cents / (1 + Fraction(rate) / 100) ** years_early(held.year, cycle, paid_in)
    return _retiring(held, held.balance_cents, floor(worth + Fraction(1, 2)))


def split(held: Capital, percents: Mapping[int, Decimal]) -> list[Capital]:
    """By member. Each takes a part of what was retired too, so later retirements pay on the original allocation."""
    weights = [int(percent / _STEP) for percent in (*percents.values(), WHOLE - sum(percents.values()))]
    parts = zip(percents, shared(held.balance_cents, weights), shared(held.retired_cents, weights), strict=False)
    given = [Capital(held.year, held.pool, key, left + gone, gone) for key, left, gone in parts if left + gone]
    allocated, gone = sum(one.allocated_cents for one in given), sum(one.retired_cents for one in given)
    return [held._replace(allocated_cents=-allocated, retired_cents=-gone), *given] if given else []
