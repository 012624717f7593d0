"""Each part of the difference between two bills, in words that a clerk can read to the member."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from clerkapp.rules.billing.difference_parts import Billed, Parts, average_price, by_label
from clerkapp.rules.money import ZERO, dollars, figure, from_cents, round_to, to_cents, unit_price
from clerkapp.rules.tariffs.lines import OF_DOLLARS, Line, total_cents
from clerkapp.rules.wording import counted, listed

MINIMUM = "Minimum charge"
_MOST_NAMED = 3


class Cause(NamedTuple):
    label: str
    cents: int
    detail: str
    clause: str  # follows "because"


def per_day(billed: Billed) -> str:
    return figure(round_to(billed.daily_kwh, 1), 1)


def more_or_less(cents: int) -> str:
    return f"{dollars(abs(cents))} {'more' if cents > 0 else 'less'}" if cents else "No change"


def _sentences(found: Sequence[str]) -> str:
    more = len(found) - _MOST_NAMED
    return " ".join([*found[:_MOST_NAMED], *[f"{counted(more, 'other')} changed too."] * (more > 0)])


def _price(lines: Sequence[Line]) -> str:
    price, unit = round_to(average_price(lines), 6), lines[0].unit
    average = " on average" * (len({line.price for line in lines}) > 1)
    return f"{figure(price * 100)}%{average}" if unit == OF_DOLLARS else f"{unit_price(price)} a {unit}{average}"


def _price_changes(now: Sequence[Line], then: Sequence[Line], *, with_new: bool) -> Iterator[str]:
    later, earlier = by_label(now), by_label(then)
    for key, lines in later.items():
        if key in earlier and _price(lines) != _price(earlier[key]):
            yield f"{key[0]} went from {_price(earlier[key])} to {_price(lines)}."
        elif key in earlier and lines[0].kind == "capacity" and lines[-1].quantity != earlier[key][-1].quantity:
            yield f"{key[0]} is on {figure(lines[-1].quantity)} kVA, against {figure(earlier[key][-1].quantity)}."
        elif key not in earlier and with_new:
            yield f"{key[0]}, at {_price(lines)}, was not on that bill."
    if with_new:
        yield from (f"{key[0]}, at {_price(earlier[key])}, is not on this one." for key in earlier if key not in later)


def _changed_amounts(now: Sequence[Line], then: Sequence[Line]) -> list[tuple[str, int, int]]:
    """Each label with its later and its earlier cents, the largest change first."""

    def cents(lines: Sequence[Line], label: str) -> int:
        return total_cents(line for line in lines if line.label == label)

    amounts = [(x, cents(now, x), cents(then, x)) for x in dict.fromkeys(line.label for line in (*now, *then))]
    return sorted((one for one in amounts if one[1] != one[2]), key=lambda one: -abs(one[1] - one[2]))


def _days(now: Billed, then: Billed, cents: int) -> Cause:
    more = now.days - then.days
    detail = f"{counted(now.days, 'day')}, against {then.days}." if more else f"Both cover {counted(now.days, 'day')}."
    clause = f"it covers {counted(abs(more), 'more day' if more > 0 else 'fewer day')}"
    return Cause("Days", cents, detail, clause if more else "of how the monthly charges fell")


def _use(now: Billed, then: Billed, cents: int) -> Cause:
    def kwh(lines: Sequence[Line]) -> Decimal:
        return round_to(sum((line.quantity for line in lines), ZERO), 0)

    later, earlier = by_label(now.of_kind("energy")), by_label(then.of_kind("energy"))
    # Blocks and hours have their own prices, so it matters where the use fell.
    spread = [
        f"{key[0]}: {figure(kwh(later.get(key, ())))} kWh, against {figure(kwh(earlier.get(key, ())))}."
        for key in later | earlier
        if 0 < kwh(later.get(key, ())) < round_to(now.kwh, 0) or 0 < kwh(earlier.get(key, ())) < round_to(then.kwh, 0)
    ]
    detail = " ".join([f"{per_day(now)} kWh a day, against {per_day(then)}.", *spread[:_MOST_NAMED]])
    if now.is_netted or then.is_netted:
        left = f"{'more' if cents > 0 else 'less'} was left to bill after your generation: {per_day(now)} kWh a day"
        return Cause(
            "Use, less generation",
            cents,
            f"The kWh here are those billed. {detail}",
            f"{left}, against {per_day(then)}",
        )
    if (now.daily_kwh - then.daily_kwh) * cents > 0 and per_day(now) != per_day(then):
        way = "more" if cents > 0 else "less"
        clause = f"you used {way} electricity each day: {per_day(now)} kWh, against {per_day(then)}"
    elif spread:
        clause = f"more of your use fell in the {'higher' if cents > 0 else 'lower'}-priced hours or blocks"
    else:
        clause = "of a small change in your use"
    return Cause("Use per day", cents, detail, clause)


def _demand(now: Billed, then: Billed, cents: int) -> Cause:
    kw = f"{figure(now.billed_kw or ZERO)} kW, against {figure(then.billed_kw or ZERO)}"
    if ((now.billed_kw or ZERO) - (then.billed_kw or ZERO)) * cents > 0:
        clause = f"your billed demand was {'higher' if cents > 0 else 'lower'}: {kw}"
    else:
        clause = "of when your demand came"
    return Cause("Demand", cents, f"Billed demand is {kw}.", clause)


def _prices(now: Billed, then: Billed, cents: int) -> Cause:
    later, earlier = (billed.of_kind("fixed", "capacity", "demand", "energy") for billed in (now, then))
    changes = list(_price_changes(later, earlier, with_new=False))
    if cents and not changes:
        changes = list(_price_changes(later, earlier, with_new=True))
    detail = _sentences(changes) or ("The charges are rounded to the cent." if cents else "The prices are the same.")
    return Cause("Prices", cents, detail, f"prices were {'higher' if cents > 0 else 'lower'}")


def _riders(now: Billed, then: Billed, cents: int) -> Cause:
    later, earlier = now.of_kind("rider"), then.of_kind("rider")
    changes = list(_price_changes(later, earlier, with_new=True))
    detail = _sentences(changes) or ("Their prices are the same." if later else "Neither bill has one.")
    # Or a rider that costs more at a lower price would look like a mistake.
    if later and earlier and now.kwh != then.kwh:
        detail += f" Use was {figure(now.kwh)} kWh, against {figure(then.kwh)}."
    # A member knows a rider by its name on the bill.
    names = [label for label, new, old in _changed_amounts(later, earlier) if (new - old) * cents > 0]
    return Cause(
        "Riders", cents, detail, f"the {listed(names or ['riders'])} came to {'more' if cents > 0 else 'less'}"
    )


def causes(now: Billed, then: Billed, parts: Parts) -> list[Cause]:
    """Demand, the minimum and a discount are listed only where they made a difference."""

    def plain(label: str, cents: int, detail: str, named: str) -> Cause:
        return Cause(label, cents, detail, f"{named} came to {'more' if cents > 0 else 'less'}")

    added = f"{dollars(now.cents('minimum'))} was added to reach the minimum, against {dollars(then.cents('minimum'))}."
    taken_off = f"{dollars(-now.cents('discount'))} was taken off, against {dollars(-then.cents('discount'))}."
    changed = _changed_amounts(now.of_kind("other", "tax"), then.of_kind("other", "tax"))
    others = _sentences([f"{label} is {dollars(new)}, against {dollars(old)}." for label, new, old in changed])
    credited = f"{dollars(-now.cents('generation'))} was credited, against {dollars(-then.cents('generation'))}."
    occasional = [
        Cause(
            "Generation",
            parts.generation,
            credited,
            f"your generation earned {'less' if parts.generation > 0 else 'more'}",
        ),
        _demand(now, then, parts.demand),
        plain(MINIMUM, parts.minimum, added, "what was added to reach the minimum"),
        Cause(
            "Discount", parts.discount, taken_off, f"the discount was {'smaller' if parts.discount > 0 else 'larger'}"
        ),
    ]
    return [
        _days(now, then, parts.days),
        _use(now, then, parts.use),
        *(cause for cause in occasional if cause.cents),
        _prices(now, then, parts.prices),
        _riders(now, then, parts.riders),
        plain("Fees and taxes", parts.fees_and_taxes, others or "They are the same.", "fees and taxes"),
    ]


def causes_by_the_kwh(now: Billed, then: Billed, change_cents: int) -> list[Cause]:
    """Against an old system's bill, which has no lines. The kWh are valued at this bill's average price."""
    by_the_kwh = from_cents(total_cents(line for line in now.lines if line.unit == "kWh"))
    price = by_the_kwh / now.kwh if now.kwh else ZERO
    days = to_cents(then.daily_kwh * (now.days - then.days) * price)
    use = to_cents((now.kwh - then.kwh) * price) - days
    rest, detail = change_cents - days - use, "The earlier bill has no lines, so these cannot be told apart."
    clause = f"prices, riders and fees came to {'more' if rest > 0 else 'less'}"
    only_use = now._replace(lines=())
    return [_days(now, then, days), _use(only_use, then, use), Cause("Prices, riders and fees", rest, detail, clause)]
