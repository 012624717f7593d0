"""A rate's penalty for paying late: a percent or tiers of a base, a flat amount, a least and a most."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from clerkapp.rules.money import ZERO, dollars, figure, from_cents, to_cents, unit_price
from clerkapp.rules.tariffs.lines import Line, total_cents
from clerkapp.rules.wording import listed

LateFeeBase = Literal["unpaid_part", "whole_bill", "energy_charges", "past_due"]
BASES: dict[LateFeeBase, str] = {
    "unpaid_part": "the unpaid part",
    "whole_bill": "the whole bill",
    "energy_charges": "the energy charges",
    "past_due": "all that is past due",
}


@dataclass(frozen=True, slots=True)
class Tier:
    percent: Decimal
    up_to: Decimal | None = None  # dollars of the base; the last has no limit


@dataclass(frozen=True, slots=True)
class LateFee:
    percent: Decimal = ZERO
    base: LateFeeBase = "unpaid_part"
    amount: Decimal = ZERO  # on top of any percent
    least: Decimal = ZERO
    most: Decimal | None = None
    tiers: tuple[Tier, ...] = ()
    tiers_add_up: bool = False  # each percent is of its own slice; otherwise the base's tier prices all of it

    @property
    def is_a_plain_percent(self) -> bool:
        return not (self.amount or self.least or self.tiers) and self.most is None

    @property
    def charges_anything(self) -> bool:
        return bool(self.percent or self.amount or self.least or self.tiers)

    def _slices(self, base: Decimal) -> Iterator[tuple[Decimal, Decimal]]:
        """Each percent, and the dollars that it is taken of."""
        floor = ZERO
        for tier in self.tiers or (Tier(self.percent),):
            if tier.up_to is None or base <= tier.up_to:
                yield tier.percent, base - floor
                return
            if self.tiers_add_up:
                yield tier.percent, tier.up_to - floor
                floor = tier.up_to

    def _before_limits(self, base_cents: int) -> int:
        slices = self._slices(from_cents(max(0, base_cents)))
        return to_cents(sum((percent * part / 100 for percent, part in slices), self.amount))

    def cents(self, base_cents: int) -> int:
        cents = max(self._before_limits(base_cents), to_cents(self.least))
        return cents if self.most is None else min(cents, to_cents(self.most))

    def working(self, base_cents: int, named: str) -> str:
        """`named` is what to call the base."""
        slices = [(percent, part) for percent, part in self._slices(from_cents(base_cents)) if percent]
        steps = [f"{figure(percent)}% of {unit_price(part) if slices[1:] else named}" for percent, part in slices]
        cents, worked = self.cents(base_cents), self._before_limits(base_cents)
        if not steps:
            return f"the fee is {dollars(cents)}"
        words = f"{' plus '.join([*steps, *[unit_price(self.amount)] * bool(self.amount)])} is {dollars(worked)}"
        return (
            words
            if cents == worked
            else f"{words}, but the {'least' if cents > worked else 'most'} is {dollars(cents)}"
        )

    @property
    def in_words(self) -> str:
        steps = [
            f"{figure(tier.percent)}% " + ("above that" if tier.up_to is None else f"up to {unit_price(tier.up_to)}")
            for tier in self.tiers
        ]
        if steps:
            how = "each on its own part" if self.tiers_add_up else "one percent on all of it"
            words = [f"On {BASES[self.base]}: {listed(steps)}, {how}"]
        else:
            words = [f"{figure(self.percent)}% of {BASES[self.base]}"] * bool(self.percent or not self.amount)
        words += [f"{'plus ' * bool(words)}{unit_price(self.amount)}"] * bool(self.amount)
        words += [f"at least {unit_price(self.least)}"] * bool(self.least)
        return ", ".join(words + ([] if self.most is None else [f"at most {unit_price(self.most)}"])) + "."


NO_LATE_FEE = LateFee()


def energy_cents(lines: Iterable[Line]) -> int:
    """What was charged by the kWh, riders included and taxes not."""
    return total_cents(line for line in lines if line.kind in ("energy", "rider") and line.unit == "kWh")
