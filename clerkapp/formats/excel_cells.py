"""A workbook's sheets as text: each cell as its owner meant it."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from math import isfinite
from typing import NamedTuple

Record = tuple[int, list[str]]  # its line, and its cells
DAY_ZERO, MAC_DAY_ZERO = date(1899, 12, 30), date(1904, 1, 1)
_LAST_SERIAL = 2_900_000
# Quoted words, an escaped letter, room for one, a fill, or a color or condition in brackets.
_LITERAL = re.compile(r'"[^"]*"|\\.|_.|\*.|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)


class Worksheet(NamedTuple):
    name: str
    records: list[Record]
    day_zero: date  # of date serials


class _Shown(NamedTuple):
    is_date: bool
    is_time: bool
    is_percent: bool
    mark: str  # that it prints after the number
    digits: str  # the pattern of one that is padded with zeros


@lru_cache(maxsize=1024)
def _shown(number_format: str, is_negative: bool) -> _Shown:
    sections = number_format.split(";")
    section = sections[1] if is_negative and len(sections) > 1 else sections[0]
    code = _LITERAL.sub("", section).lower().replace("general", "")
    words = "".join(part.strip('"\\') for part in _LITERAL.findall(section) if part[0] in '"\\').strip().upper()
    is_time = bool(re.search("[hs]", code))
    bare = re.sub(r'["\\]', "", section)
    return _Shown(
        is_time or bool(re.search("[dmy]", code)),
        is_time and not re.search("[dy]", code),
        "%" in code,
        words if words in ("%", "CR", "DR") else "",
        bare if re.fullmatch(r"0[0-]*0", bare) else "",
    )


def moment_text(moment: datetime) -> str:
    return moment.date().isoformat() if moment.time() == time() else moment.isoformat(" ")


def from_serial(serial: float, day_zero: date) -> datetime:
    return datetime.combine(day_zero, time()) + timedelta(seconds=round(serial * 86_400))


def number_text(value: float, number_format: str, day_zero: date) -> str:
    if not isfinite(value):
        return "#NUM!"
    if abs(value) >= 1e15:
        return f"{value:.14E}"  # Excel keeps fifteen digits, so the rest are gone
    shown = _shown(number_format, value < 0)
    if shown.is_date and 0 <= value < _LAST_SERIAL:
        moment = from_serial(value, day_zero)
        if shown.is_time and value <= 1:
            return "24:00:00" if value == 1 else moment.time().isoformat()
        return moment_text(moment)
    exact = Decimal(f"{value:.15g}")
    if shown.is_percent:
        return f"{exact.scaleb(2):f}%"
    if shown.mark:
        return f"{exact:f}%" if shown.mark == "%" else f"{abs(exact):f} {shown.mark}"
    if shown.digits and value >= 0 and value == int(value):
        digits = iter(str(int(value)).zfill(shown.digits.count("0")))
        return re.sub("0", lambda _: next(digits), shown.digits) + "".join(digits)
    return f"{exact:f}"


def plain_text(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFC", text)
