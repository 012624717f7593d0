"""The tariff editor's forms, one for each kind of part. A field's name is its key in the tariff format."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.formats.tariffs.clock_hours import hours_in_words, parse_hours
from clerkapp.formats.tariffs.tariff_form import ABOUT, HOLIDAYS, TariffPart
from clerkapp.rules.calendar import MONTHS
from clerkapp.rules.members.account import REVENUE_CLASSES
from clerkapp.rules.metering.usage import DEMAND_WINDOWS
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.penalties import BASES


class Kind(NamedTuple):
    title: str
    fields: Sequence[Field]
    starts_with: Mapping[str, str] = {}


def _choice(name: str, label: str, **choices: str) -> Field:
    return Field(name, label, "choice", choices=choices)


_LABEL, _PERCENT = Field("label", "Label"), Field("percent", "Percent", "short", "%")
_SEASON = Field("months", "Season", hint="All year; or Jun-Sep; or Jun 15-Sep 14")
_MONTH_NAMES = {str(place): name for place, name in enumerate(MONTHS, 1)}
_WINDOWS = {str(minutes): f"{minutes} minutes" for minutes in DEMAND_WINDOWS}
_PHASE = Field("phase", "Phase", "choice", choices={"": "Either", "1": "Single-phase", "3": "Three-phase"})
_CHARGE_TERMS = (
    _PHASE,
    Field("above", "Only what is above", "short", "kVA, hp, kW or kVAR"),
    Field("above_percent_of_kw", "Only kVAR above", "short", "% of the kW"),
    Field("yearly_in", "Once a year, in", "choice", choices={"": "No: every month"} | _MONTH_NAMES),
    Field("least", "But at least", "short", "dollars"),
    Field("minutes", "Demand window", "choice", choices={"": "As usual"} | _WINDOWS),
)
KINDS: dict[str, Kind] = {
    ABOUT: Kind(
        "The rate",
        (
            Field("code", "Code", "short"),
            Field("name", "Name"),
            Field("effective", "Takes effect", "date"),
            _choice(
                "takes_effect",
                "Applies to",
                day_of_use="Power used from that day",
                bill_date="Bills dated from that day",
            ),
            Field("utility", "Utility"),
            Field(
                "usual_class", "Usual class", "choice", choices={name: name.capitalize() for name in REVENUE_CLASSES}
            ),
            Field("demand_minutes", "Demand window", "choice", choices=_WINDOWS),
            Field("prepaid", "Prepaid", "flag"),
            Field("unmetered", "Unmetered: billed by its lights", "flag"),
        ),
    ),
    "charges": Kind(
        "Charge",
        (
            _LABEL,
            _choice(
                "kind",
                "Charged by",
                energy="The kWh",
                fixed="The month",
                daily="The day",
                demand="The kW of demand",
                capacity="The kVA of transformer",
                horsepower="The horsepower",
                kva_demand="The kVA of demand",
                coincident="The kW at the supplier's peak",
                reactive="The kVAR",
            ),
            Field("price", "Price", "short", "$, or ¢ with c"),
            _SEASON,
            Field("period", "Time-of-use period", hint="All hours; or a period's name"),
            Field("group", "Printed under", hint="A heading with a subtotal"),
        ),
    ),
    "periods": Kind(
        "Time-of-use period",
        (
            Field("name", "Name"),
            Field("hours", "Hours", hint="All day; or such as 6am-9am, 2pm-7pm"),
            _choice("days", "Days", all="Every day", weekdays="Weekdays", weekends="Weekends"),
            _SEASON,
            _choice("use", "For", energy="Energy, and demand too", demand="Demand alone"),
        ),
    ),
    HOLIDAYS: Kind(
        "Holidays",
        (
            Field("holidays", "Count as weekends", "lines", "Names, or dates such as Dec 26"),
            _choice(
                "holidays_observed",
                "One on a weekend",
                on_the_day="Does not move",
                nearest_weekday="Moves to the nearest weekday",
                monday_after_sunday="Moves from Sunday to Monday",
            ),
        ),
        {"holidays": "New Year's Day, Memorial Day, Independence Day, Labor Day, Thanksgiving, Christmas"},
    ),
    "riders": Kind(
        "Rider",
        (
            Field("code", "Code", "short"),
            _LABEL,
            _choice("form", "Its value is", per_kwh="Dollars per kWh", percent="A percent of charges"),
            Field("group", "Charges printed under", hint="Blank for all charges"),
            Field("toward_minimum", "Counts toward the minimum", "flag"),
        ),
        {"toward_minimum": "yes"},
    ),
    "minimum": Kind(
        "Minimum",
        (
            Field(
                "charges",
                "At least",
                "choice",
                choices={
                    "": "No charge",
                    "fixed": "The monthly charges",
                    "capacity": "The kVA charges",
                    "fixed, capacity": "Both together",
                },
            ),
            Field("amount", "Dollars a month", "short"),
            Field("per_day", "Dollars a day", "short"),
            Field("per_kva", "Dollars per kVA", "short"),
            Field("above_kva", "For transformers above", "short", "kVA"),
        ),
    ),
    "yearly_minimum": Kind(
        "Yearly minimum",
        (
            Field("amount", "Dollars a year", "short"),
            Field("per_kva", "Dollars per kVA", "short"),
            Field("per_horsepower", "Dollars per horsepower", "short"),
            Field("ends_in", "Its year ends with", "choice", choices=_MONTH_NAMES),
        ),
        {"ends_in": "12"},
    ),
    "ratchets": Kind(
        "Demand ratchet",
        (
            _PERCENT,
            Field("look_back_months", "Looks back", "short", "months"),
            Field("months", "At the peaks of", hint="Any month; or such as Jun-Sep"),
            Field("applies_in", "Applies in", hint="All year; or such as Oct-May"),
            Field("period", "Time-of-use period", hint="All hours; or a period's name"),
        ),
        {"look_back_months": "11"},
    ),
    "power_factor": Kind(
        "Power factor",
        (
            Field("required_percent", "Required", "short", "%"),
            Field("notice_days", "Notice", "short", "days"),
            Field("floor_percent", "Counts as no worse than", "short", "%"),
            Field("from_kw", "Applies from", "short", "kW"),
        ),
    ),
    "primary_discount": Kind(
        "Primary-voltage discount", (_PERCENT, Field("on_other_fees", "Applies to other fees too", "flag"))
    ),
    "state_tax": Kind(
        "Lesser-of tax",
        (
            _LABEL,
            Field("per_kwh", "Dollars per kWh", "short"),
            _PERCENT,
            _choice("base", "That percent is of", energy_charge="The energy charge", all_charges="All charges"),
        ),
    ),
    "taxes": Kind("Percent tax", (_LABEL, _PERCENT)),
    "late_fee": Kind(
        "Late fee",
        (
            _PERCENT,
            Field("base", "It is on", "choice", choices={base: words.capitalize() for base, words in BASES.items()}),
            Field("amount", "Plus a flat", "short", "dollars"),
            Field("least", "At least", "short", "dollars"),
            Field("most", "At most", "short", "dollars"),
        ),
    ),
    "eligible": Kind(
        "Who may take it",
        (
            _PHASE,
            Field("kva_above", "Above", "short", "kVA"),
            Field("kva_below", "Under", "short", "kVA"),
            Field("member_kva_above", "Member's total above", "short", "kVA"),
            Field("not_classes", "Except classes", hint="Such as residential, seasonal"),
            Field("plain_meter", "With no CT or multiplier", "flag"),
            Field("demand_meter", "With a demand meter", "flag"),
            Field("required", "Such an account must take it", "flag"),
        ),
    ),
    "approvals": Kind(
        "Approvals",
        (
            Field("motor_above_amps", "A motor above", "short", "A"),
            Field("own_generation", "The member's own generation", "flag"),
        ),
    ),
}
_LEAST_BLOCKS = 4


def _places(part: TariffPart, ending: str) -> range:
    """Always one more block or tier than is in use, so that a rate can have any number."""
    used = sum(name.endswith(ending) and bool(text.strip()) for name, text in part.texts.items())
    return range(max(_LEAST_BLOCKS, used + 1))


def sections_for(part: TariffPart) -> list[Section]:
    fields = KINDS[part.key].fields
    if part.key == "late_fee":
        limits = [Field(f"tiers[{n}].up_to", f"Up to $ ({n + 1})", "short") for n in _places(part, "].percent")]
        percents = [Field(f"tiers[{n}].percent", f"Percent {n + 1}", "short") for n in _places(part, "].percent")]
        limits.append(Field("tiers_add_up", "Each on its own part", "flag"))
        return [Section("", fields, "Fee"), Section("", limits, "Tiers"), Section("", percents, "Tiers")]
    if part.key != "charges":
        return [Section("", fields)]
    limits = [Field(f"blocks[{n}].up_to", f"Block {n + 1} up to", "short") for n in _places(part, "].price")]
    limits.append(_choice("blocks_per", "Limits are", month="A month's", day="A day's", kw="Per kW"))
    prices = [Field(f"blocks[{n}].price", f"Price {n + 1}", "short", "$") for n in _places(part, "].price")]
    prices.append(Field("shared_blocks", "Fill on all periods' use", "flag"))
    blocks = [Section("", limits, "Blocks"), Section("", prices, "Blocks")]
    return [Section("", fields, "Charge"), *blocks, Section("", _CHARGE_TERMS, "Terms")]


def name_of(part: TariffPart) -> str:
    own = part.texts.get("label") or part.texts.get("name") or "" if part.key != ABOUT else ""
    with suppress(Refusal):  # said back, so that 2-7 is not taken for the afternoon
        own += f", {hours_in_words(parse_hours(part.texts['hours']))}" if own and "hours" in part.texts else ""
    return f"{KINDS[part.key].title.replace('Time-of-use period', 'Period')}: {own}" if own else KINDS[part.key].title
