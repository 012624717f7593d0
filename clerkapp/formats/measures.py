"""The clock and the units that a table's figures are in, whether a column, a heading or its title gives them."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal

from clerkapp.formats import telling_words as known
from clerkapp.formats.cells import parse_number
from clerkapp.formats.questions import Answers, Question
from clerkapp.formats.rows import READ_AT, Row, Spare
from clerkapp.formats.telling_words import words_of
from clerkapp.rules.refusal import Refusal

ENDS = "ends"  # a cell of this name says that the row's time is the end of its interval
_CLOCK = re.compile(r"\d:\d\d")
_HAS_ZONE = re.compile(r"(?<=\d)Z$|:\d\d(\.\d+)? ?[-+]\d\d|[A-Z]{1,2}[CT]$")
_UNITS_OF = (
    {"read": known.ENERGY_UNITS, "kwh": known.ENERGY_UNITS, "kw": known.POWER_UNITS}
    | dict.fromkeys(("amount", "balance", "value"), known.MONEY_UNITS)
    | {"received": known.ENERGY_UNITS}
)
_EVERY_UNIT = {*known.ENERGY_UNITS, *known.MONEY_UNITS, *known.POWER_UNITS, *known.OTHER_UNITS}
_END_WORDS = frozenset(("end", "ending", "stop", "he"))


def qualifier_of(heading: str) -> tuple[str, str]:
    """Usage (Wh) is the usage, in Wh. Date UTC is the date, on that clock."""
    found = re.fullmatch(r"(.+?)(?:[ _]+in)?[ _(\[]+([A-Za-z$]+)[)\]]?", heading[:200])
    is_known = found and (found[2] == "$" or found[2].lower() in _EVERY_UNIT | known.ZONES)
    return (found[1], found[2]) if found and is_known else (heading, "")


def _times(text: str, factor: Decimal | None, unit: str, *, money: bool = False) -> str:
    """One that cannot be converted keeps its unit, so that it is still refused among the saved bad rows."""
    try:
        return f"{parse_number(text, money=money) * factor:f}" if factor else f"{text} {unit}"
    except Refusal:
        return f"{text} {unit}"


def _as_clock(text: str) -> str:
    """An hour by its number, 0100, or the first of 01:00-01:59."""
    if found := re.fullmatch(r"(\d\d?)(\d\d)?", text):
        return f"{found[1]}:{found[2] or '00'}"
    return re.split(r" ?[-–] ?(?=\d\d?:\d\d(?: ?[AaPp][Mm])?$)", text)[0] if text.count(":") == 2 else text


def _is_time_of_day(spare: Spare, *, of_intervals: bool) -> bool:
    words = set(words_of(qualifier_of(spare.heading)[0]))
    is_named = {"time", "start", "hour", "he"} & words and "zone" not in words
    pattern = r"\d\d?:\d\d|\d{1,4}$" if of_intervals and "date" not in words else r"\d\d?:\d\d"
    is_clock = all(re.match(pattern, text) for text in spare.texts[:50] if text)
    return bool(is_named) and is_clock and (of_intervals or _END_WORDS.isdisjoint(words))


def _is_other_unit(text: str, column: str) -> bool:
    """For a column that is plain but for this: a rider's cents, or a currency beside amounts in cents."""
    return "cents" in words_of(text) if column == "value" else "".join(words_of(text)) not in known.MONEY_UNITS


def _is_unit(spare: Spare) -> bool:
    given = {text.lower() for text in set(spare.texts) if text}
    words = [word for word in spare.words if word not in known.FILLERS]
    is_named = bool(words) and words[-1] in known.UNIT_HEADINGS
    is_figures = all(re.fullmatch(r"[-\d.,]+[a-z]?", text) for text in given) and not given <= _EVERY_UNIT
    return (is_named and not is_figures) or all(len(text) > 1 and text in _EVERY_UNIT - {"us", "72"} for text in given)


def _unit_in(title: str) -> str:
    """Only where it names one unit, and that is no kWh."""
    words = {word.lower(): word for word in re.findall(r"[A-Za-z]+", title)}
    named = [words[unit] for unit in ("kwh", "wh", "mwh", "therms", "ccf", "gallons") if unit in words]
    return named[0] if len(named) == 1 else ""


def _zone_in(title: str) -> str:
    found = re.search(r"\b(?:time ?zone|times)\W+(?:(?:is|are|in) )*([A-Za-z]{2,3})\b", title, re.IGNORECASE)
    return found[1] if found else ""


class Measures:
    def __init__(self, rows: list[Row], headings: Mapping[str, str], answers: Answers) -> None:
        """`headings` has the file's heading for each of our columns. The rows are changed in place."""
        self._rows, self._headings, self._answers = rows, headings, answers
        self.questions, self.read_as = list[Question](), dict[str, str]()
        self.quantity = next((column for column in _UNITS_OF if column in headings and column != "kw"), "")
        self._date = next((column for column in ("date", "start") if column in headings), "")

    def read(self, spares: Sequence[Spare], title: str, *, in_cents: bool) -> None:
        for spare in (one for one in spares if one.heading == known.CMEP_TIME):
            self.read_as[spare.heading] = "time of day"
            for row, text in zip(self._rows, spare.texts, strict=True):
                row.cells[READ_AT] = text
        if self._date:
            self._clocks(spares, title)
        self._units(spares, title, in_cents)
        for spare in spares:  # a read's multiplier is its meter's, in the books; CMEP's constant may be another
            is_of_use = self.quantity == "kwh" and known.MULTIPLIERS.intersection(spare.words)
            if is_of_use or (self.quantity == "read" and spare.heading == known.CMEP_CONSTANT):
                self._multiplier(spare)

    def _clocks(self, spares: Sequence[Spare], title: str) -> None:
        heading, of_intervals = self._headings[self._date], self._date == "start"
        clocks = [one for one in spares if _is_time_of_day(one, of_intervals=of_intervals)]
        times = min(clocks, key=lambda one: not _END_WORDS.isdisjoint(one.words), default=None)
        zones = next((one for one in spares if re.search("^tz$|^zone$|timezone|utcoffset", "".join(one.words))), None)
        named = [*(qualifier_of(one)[1] for one in (heading, times.heading if times else "")), _zone_in(title)]
        zone = next((word.upper() for word in named if word.lower() in known.ZONES), "")
        if any(_CLOCK.search(row.cells.get(self._date, "")) for row in self._rows[:50]):
            times = None
        if times and (of_intervals or zone or zones):
            self.read_as[times.heading] = "time of day"
            for row, text in zip(self._rows, times.texts, strict=True):
                row.cells[self._date] = f"{row.cells.get(self._date, '')} {_as_clock(text)}".strip()
        if of_intervals:
            self._mark_ends(times.heading if times else heading, title)
        if zones:
            self.read_as[zones.heading] = "time zone"
        for row, own in zip(self._rows, zones.texts if zones else [zone] * len(self._rows), strict=True):
            if own and _CLOCK.search(text := row.cells.get(self._date, "")) and not _HAS_ZONE.search(text):
                row.cells[self._date] = f"{text} {own}"

    def _mark_ends(self, heading: str, title: str) -> None:
        is_said = _END_WORDS.intersection(words_of(heading)) or re.search("(hour|interval).ending", title.lower())
        if is_said or any(" 24:00" in row.cells.get("start", "") for row in self._rows[:300]):
            for row in self._rows:
                row.cells[ENDS] = "yes"

    def _units(self, spares: Sequence[Spare], title: str, in_cents: bool) -> None:
        stated = {column: qualifier_of(heading)[1] for column, heading in self._headings.items() if column in _UNITS_OF}
        if self.quantity in ("read", "kwh") and not stated[self.quantity]:
            in_heading = known.ENERGY_UNITS.keys() & set(re.findall("[a-z]+", self._headings[self.quantity].lower()))
            stated[self.quantity] = min(in_heading, default="") or _unit_in(title)
        units: dict[str, Sequence[str]] = {
            column: [unit] * len(self._rows)
            for column, unit in stated.items()
            if unit and not (in_cents and unit.lower() == "cents")
        }
        # In a file of accounts, a unit is an apartment.
        for spare in reversed([one for one in spares if self.quantity and _is_unit(one)]):
            column = "kw" if {"demand", "kw"}.intersection(spare.words) else self.quantity
            if "address" not in self._headings and column in self._headings:
                self.read_as[spare.heading] = "unit"
                units[column] = self._each_unit(spare, column, stated[column], in_cents)
        if "received" in self._headings and self.quantity in units:
            units.setdefault("received", units[self.quantity])
        for column, each in units.items():
            self._convert(column, each)

    @staticmethod
    def _each_unit(spare: Spare, column: str, own: str, in_cents: bool) -> list[str]:
        is_plain = column == "value" or in_cents
        texts = ("" if is_plain and not _is_other_unit(text, column) else text for text in spare.texts)
        is_money_named = own.lower() == "cents" and not in_cents
        return [own if is_money_named and text.upper() == "USD" else text or own for text in texts]

    def _convert(self, column: str, units: Sequence[str]) -> None:
        factors = _UNITS_OF[column]
        names = {unit: "".join(words_of(unit)) for unit in set(units)}
        names |= {unit: "cents" for unit in names if column == "value" and "cents" in words_of(unit)}
        has_energy = factors is known.ENERGY_UNITS and not factors.keys().isdisjoint(names.values())
        for place, (row, unit) in enumerate(zip(self._rows, units, strict=True)):
            factor = factors.get(names[unit])
            if not names[unit] or factor == 1 or not row.cells.get(column):
                continue
            if has_energy and names[unit] in known.OTHER_REGISTERS:
                self._rows[place] = row._replace(meaning="leave", why=f'its unit is "{unit}"')
                continue
            row.cells[column] = _times(row.cells[column], factor, unit, money=factors is known.MONEY_UNITS)
            if factor is None:
                wanted = "dollars" if factors is known.MONEY_UNITS else "kW" if column == "kw" else "kWh, Wh or MWh"
                self._rows[place] = row._replace(fault=row.fault or f'its unit is "{unit}", and not {wanted}')

    def _multiplier(self, spare: Spare) -> None:
        is_power = "power" in spare.words
        factors = dict[str, Decimal | None]()
        for text in set(spare.texts) - {""}:
            found = Decimal(text) if re.fullmatch(r"-?\d" if is_power else r"\d{1,7}(\.\d{1,6})?", text) else None
            factors[text] = Decimal(10) ** found if is_power and found is not None else found
        if self.quantity == "read":
            self.read_as[spare.heading] = "multiplier"
        if not (others := sorted(text for text in factors if factors[text] != 1)):
            return
        self.read_as[spare.heading] = "multiplier"
        doubt = f"Has {self._headings[self.quantity]} been multiplied by it?"
        doubt = "Is that the meter's multiplier in the books?" if self.quantity == "read" else doubt
        text = f'{spare.heading} is "{others[0][:20]}". {doubt}'
        choices = {"applied": "Yes: take it as it is", "multiply": "No: multiply it"}
        self.questions.append(asked := Question(spare.heading, text, choices).answered_from(self._answers))
        for row, own in zip(self._rows, spare.texts, strict=True):
            for column in (
                filter(row.cells.get, (self.quantity, "received")) if asked.answer == "multiply" and own else ()
            ):
                row.cells[column] = _times(row.cells[column], factors[own], f"times {own}")
