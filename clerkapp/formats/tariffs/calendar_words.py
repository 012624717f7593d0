"""Seasons and holidays as a rate sheet writes them."""

import re
from collections.abc import Sequence

from clerkapp.formats.cells import parse_date, parse_months
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.holidays import HOLIDAYS
from clerkapp.rules.tariffs.seasons import day_in_words, day_of_year
from clerkapp.rules.wording import folded, listed

_DAY = r"[a-z]{3,9}\.? \d\d?(?:st|nd|rd|th)?|\d\d?/\d\d?"
_SEASON = re.compile(rf"({_DAY}) ?(?:-|–|to|through) ?({_DAY})", re.IGNORECASE)


def _day_of_year(text: str) -> str:
    bare = re.sub(r"(?<=\d)(st|nd|rd|th)$", "", text)
    try:
        return parse_date(f"{bare}/2000" if "/" in bare else f"{bare} 2000").isoformat()[5:]
    except Refusal:
        raise Refusal(f'"{text}" is not a day of the year') from None


def parse_season(text: str) -> dict[str, Sequence[int | str]]:
    """Jun-Sep as `months`, or Jun 15-Sep 14 as `season`."""
    if found := _SEASON.fullmatch(text):
        return {"season": [_day_of_year(found[1]), _day_of_year(found[2])]}
    try:
        return {"months": parse_months(text)}
    except Refusal:
        raise Refusal(f'"{text}" is not a list of months, such as Jun-Sep, nor dates, such as Jun 15-Sep 14') from None


def _key(name: str) -> str:
    return re.sub(r"s?(day)?$", "", re.sub(r"[^a-z]", "", folded(name)))


_KNOWN = {_key(name): name for name in HOLIDAYS} | {
    _key(other): name
    for other, name in (
        ("Fourth of July", "Independence Day"),
        ("Friday after Thanksgiving", "Day after Thanksgiving"),
        ("Martin Luther King Jr. Day", "Martin Luther King Day"),
    )
}


def parse_holidays(text: str) -> list[str]:
    names = []
    for name in filter(None, map(str.strip, re.split(r"[,;\n]|\band\b", text))):
        if re.fullmatch(_DAY, name, re.IGNORECASE):
            names.append(_day_of_year(name))
        elif _key(name) in _KNOWN:
            names.append(_KNOWN[_key(name)])
        else:
            raise Refusal(f'"{name}" is not a date, such as Dec 26, nor one of {listed(list(HOLIDAYS), "or")}')
    return names


def holidays_in_words(names: Sequence[str]) -> str:
    return ", ".join(day_in_words(day) if (day := day_of_year(name)) else name for name in names)
