"""What makes a tariff version unsound. Each fault comes with the path of its field."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import product

from clerkapp.rules.calendar import MONTHS, spoken_hour
from clerkapp.rules.members.account import PHASES
from clerkapp.rules.metering.usage import DEMAND_WINDOWS
from clerkapp.rules.money import ZERO, figure
from clerkapp.rules.tariffs.holidays import HOLIDAYS, is_known
from clerkapp.rules.tariffs.penalties import LateFee
from clerkapp.rules.tariffs.seasons import DayOfYear, day_in_words, day_of_year, is_in_season, season_starts
from clerkapp.rules.tariffs.tariff import (
    DEMAND_KINDS,
    Charge,
    Ratchet,
    TimePeriod,
    Version,
)
from clerkapp.rules.wording import listed

Fault = tuple[str, str]


def _when(day: DayOfYear, version: Version) -> str:
    """A month, where the rate's seasons are whole months."""
    by_date = any(one.season for one in version.charges) or any(one.season for one in version.periods)
    return f"from {day_in_words(day)}" if by_date else f"in {MONTHS[day[0] - 1]}"


def _hour_in_words(version: Version, day: DayOfYear, weekend: bool, hour: int) -> str:
    return f"{spoken_hour(hour)} on {'weekends' if weekend else 'weekdays'} {_when(day, version)}"


def _steps_in_order(key: str, noun: str, limits: Sequence[Decimal | None]) -> Iterator[Fault]:
    floor = ZERO
    for place, limit in enumerate(limits):
        if (limit is None) != (place == len(limits) - 1):
            yield f"{key}[{place}].up_to", f"every {noun} but the last needs a limit, and the last has none"
        elif limit is not None and limit <= floor:
            yield f"{key}[{place}].up_to", f"the {key} are out of order: {figure(limit)} is not above {floor}"
        floor = limit or floor


def _season_faults(part: Charge | TimePeriod) -> Iterator[Fault]:
    if not all(1 <= month <= 12 for month in part.months):
        yield "months", "months run from 1 to 12"
    if part.season and (len(part.season) != 2 or not all(map(day_of_year, part.season))):
        yield "season", 'a season is its first day and its last, such as ["06-15", "09-14"]'
    if part.season and part.months:
        yield "season", "give months or a season, and not both"


def _quantity_faults(charge: Charge, version: Version) -> Iterator[Fault]:
    if charge.above and charge.kind in ("fixed", "daily", "energy"):
        yield "above", "only kVA, horsepower and demand have a threshold; for energy, use blocks"
    if charge.above_percent_of_kw and charge.kind != "reactive":
        yield "above_percent_of_kw", "only a charge by the kVAR has this"
    if charge.least and (charge.blocks or charge.kind in ("daily", "energy")):
        yield "least", "only a monthly or yearly charge with one price has a least; use the rate's minimum"
    if charge.yearly_in is not None and not 1 <= charge.yearly_in <= 12:
        yield "yearly_in", "months run from 1 to 12"
    if charge.yearly_in and charge.kind not in ("fixed", "capacity", "horsepower"):
        yield "yearly_in", "only a fixed sum, kVA and horsepower can be charged once a year"
    if charge.yearly_in and (charge.months or charge.season):
        yield "yearly_in", "what is charged once a year has no season"
    if charge.minutes is None:
        return
    if charge.minutes not in DEMAND_WINDOWS or charge.kind not in ("demand", "kva_demand", "coincident"):
        yield "minutes", "only a demand has a window, and it must be 15, 30 or 60 minutes"
    for other in version.charges:
        is_of_one_demand = (other.kind == "coincident", other.period) == (charge.kind == "coincident", charge.period)
        if is_of_one_demand and other.minutes not in (None, charge.minutes):
            yield "minutes", f'"{other.label}" is on the same demand, with a window of {other.minutes} minutes'


def _charge_faults(charge: Charge, version: Version) -> Iterator[Fault]:
    if (charge.price is None) == (not charge.blocks):
        yield "price", "give a price or blocks, and not both"
    if charge.blocks and charge.kind in ("fixed", "daily"):
        yield "blocks[0].price", "a fixed charge has no blocks"
    if charge.kind != "energy" and (charge.blocks_per != "month" or charge.shared_blocks):
        yield "blocks_per", "only energy blocks go by the day, by the kW, or by all periods' use"
    yield from _steps_in_order("blocks", "block", [block.up_to for block in charge.blocks])
    if charge.period and charge.kind not in ("energy", "demand"):
        yield "period", "only energy and demand go by time of use"
    elif charge.period and charge.period not in version.period_names(charge.kind):
        yield "period", f'there is no period "{charge.period}"'
    is_timed = charge.period or charge.kind in DEMAND_KINDS or charge.needs_highest_kw
    if is_timed and (version.prepaid or version.unmetered):
        yield "kind", f"{'a prepaid' if version.prepaid else 'an unmetered'} rate cannot bill demand or time of use"
    yield from _quantity_faults(charge, version)


def _period_faults(version: Version) -> Iterator[Fault]:
    for use in ("energy", "demand"):
        taken: dict[tuple[DayOfYear, bool, int], str] = {}
        days = [(day, weekend) for day in season_starts(version.periods) for weekend in (False, True)]
        own = [(place, period) for place, period in enumerate(version.periods) if period.use == use]
        for place, period in own:
            if not all(0 <= first < last <= 24 for first, last in period.hours):
                yield (
                    f"periods[{place}].hours",
                    "hours run from 0 to 24, the earlier first; overnight is two spans, such as 0-7, 22-24",
                )
                return
            for hour in ((*day, hour) for day in days for hour in period.hours_on(*day)):
                if hour in taken:
                    yield f"periods[{place}].hours", f'{_hour_in_words(version, *hour)} is already in "{taken[hour]}"'
                taken[hour] = period.name
        every = ((*day, hour) for day in days for hour in range(24))
        if own and use == "energy" and (left_out := next((hour for hour in every if hour not in taken), None)):
            yield f"periods[{own[-1][0]}].hours", f"{_hour_in_words(version, *left_out)} is in no period"


def _unpriced(version: Version) -> Iterator[Fault]:
    """Free energy must be given a price of zero, so that a season or a period is never left out by mistake."""
    energy = [(place, charge) for place, charge in enumerate(version.charges) if charge.kind == "energy"]
    phases = (1, 3) if version.goes_by_phase else (1,)
    for day, phase in product(season_starts([*version.charges, *version.periods]), phases) if energy else ():
        priced = {c.period for _, c in energy if is_in_season(c, day) and c.phase in (None, phase)}
        used = [p.name for p in version.periods_for("energy") if is_in_season(p, day)] or [""]
        if "" not in priced and (missed := [name for name in used if name not in priced]):
            when = _when(day, version) + f" on {PHASES[phase]} service" * version.goes_by_phase
            what = f'"{missed[0]}" {when}' if missed[0] else when.removeprefix("in ").replace("from", "the days from")
            yield (
                f"charges[{energy[-1][0]}].months",
                f"no energy charge covers {what}; if it is free, add one with a price of 0",
            )


def _ratchet_faults(ratchet: Ratchet, version: Version) -> Iterator[Fault]:
    if not (ratchet.look_back_months and all(1 <= month <= 12 for month in (*ratchet.months, *ratchet.applies_in))):
        yield "look_back_months", "it looks back at least one month, and months run from 1 to 12"
    if ratchet.period and not any((c.kind, c.period) == ("demand", ratchet.period) for c in version.charges):
        yield "period", f'no demand charge is for the period "{ratchet.period}"'
    if not ratchet.period and not version.bills_demand:
        yield "percent", "a ratchet needs a demand charge for all hours, or the name of a time-of-use period"


def _late_fee_faults(fee: LateFee) -> Iterator[Fault]:
    if fee.tiers and fee.percent:
        yield "percent", "give a percent or tiers, and not both"
    if fee.most is not None and fee.most < max(fee.least, fee.amount):
        yield "most", "it is below the least, or the flat amount"
    yield from _steps_in_order("tiers", "tier", [tier.up_to for tier in fee.tiers])


def _under(path: str, found: Iterable[Fault]) -> Iterator[Fault]:
    return ((f"{path}.{field}", fault) for field, fault in found)


def faults(version: Version) -> Iterator[Fault]:
    """The first is the one to tell of. A later one may only follow from it."""
    if not (version.charges or version.unmetered):
        yield "charges", "a tariff needs at least one charge"
    for key in ("charges", "periods"):
        for place, part in enumerate(getattr(version, key)):
            yield from _under(f"{key}[{place}]", _season_faults(part))
    yield from _period_faults(version)
    for place, charge in enumerate(version.charges):
        yield from _under(f"charges[{place}]", _charge_faults(charge, version))
    yield from _unpriced(version)
    if version.demand_minutes not in DEMAND_WINDOWS:
        yield "demand_minutes", f"{version.demand_minutes} is not a demand window: it must be 15, 30 or 60"
    yield from _under("ratchet", _ratchet_faults(version.ratchet, version) if version.ratchet else ())
    for place, ratchet in enumerate(version.ratchets):
        yield from _under(f"ratchets[{place}]", _ratchet_faults(ratchet, version))
    yield from _under("late_fee", _late_fee_faults(version.late_fee) if version.late_fee else ())
    if unknown := [name for name in version.holidays if not is_known(name)]:
        yield "holidays", f'"{unknown[0]}" is not a date, such as 12-26, nor one of {listed(list(HOLIDAYS), "or")}'
    if version.holidays and not version.periods:
        yield "holidays", "holidays bear only on time of use, and this rate has no periods"
    if version.yearly_minimum and not 1 <= version.yearly_minimum.ends_in <= 12:
        yield "yearly_minimum.ends_in", "months run from 1 to 12"
    if version.prepaid and (version.yearly_minimum or version.unmetered):
        yield "prepaid", "a prepaid rate needs a meter, and can have no yearly minimum"
    if version.unmetered and version.periods:
        yield "unmetered", "an unmetered rate cannot go by time of use"
    groups = {"", *(charge.group for charge in version.charges)}
    for place, rider in enumerate(version.riders):
        if rider.group not in groups:
            yield f"riders[{place}].group", f'no charge is in the group "{rider.group}"'
        if rider.code in (other.code for other in version.riders[:place]):
            yield f"riders[{place}].code", f"{rider.code} is listed twice"
