"""Typed values from what a clerk keyed or a file held. Forms and imports share this, and so its messages."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from decimal import Decimal
from functools import lru_cache
from typing import TypeVar
from zoneinfo import ZoneInfo

from clerkapp.rules.calendar import MONTHS, OFFICE_ZONE
from clerkapp.rules.money import figure, round_to, to_cents
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import listed

Value = TypeVar("Value")
Word = TypeVar("Word", bound=str)

LARGEST_DOLLARS = Decimal("99999999.99")
_NUMBER = re.compile(r"(\d{1,3}(,\d{3})+|\d+)(\.\d*)?|\.\d+", re.ASCII)
_EXCEL_EXPONENT = re.compile(r"\d(\.\d+)?E\+\d+", re.IGNORECASE)
_SMALL_EXPONENT = re.compile(r"\d(\.\d{1,20})?E-\d{1,2}", re.IGNORECASE | re.ASCII)
_TIME = re.compile(r",?[ T](?P<h>\d{1,2}):(?P<m>\d\d)(:\d\d(\.\d+)?)?( ?(?P<half>[AP])M)?$", re.IGNORECASE | re.ASCII)
_ZONE = re.compile(
    r"(?P<clock>.*\d:\d\d(:\d\d(\.\d+)?)?( ?[AP]M)?) ?"
    r"(?P<zone>Z|(UTC|GMT)?(?P<hours>[-+]\d\d?)(:?(?P<minutes>[0-5]\d))?|UTC|GMT|[ECMP][SD]?T|(America|US)/\w+)",
    re.IGNORECASE | re.ASCII,
)
_US_ZONES = {"E": "America/New_York", "C": OFFICE_ZONE, "M": "America/Denver", "P": "America/Los_Angeles"}
_MONTH_NUMBERS = {name: n for n, month in enumerate(MONTHS, 1) for name in (month.lower(), month[:3].lower())}
_DATE_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        r"(?P<y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)",
        r"(?P<m>\d\d?)[-/](?P<d>\d\d?)[-/](?P<y>\d{4}|\d\d)",
        r"(?P<y>(19|20)\d\d)(?P<m>\d\d)(?P<d>\d\d)",
        r"(?P<m>[01]\d)(?P<d>\d\d)(?P<y>\d{4})",
        r"(?P<d>\d\d?)[- ](?P<m>[a-z]{3,9})\.?[- ,]+(?P<y>\d{4}|\d\d)",
        r"([a-z]+day, )?(?P<m>[a-z]{3,9})\.?[- ](?P<d>\d\d?),?[- ](?P<y>\d{4})",
        r"(?P<d>\d\d)(?P<m>[a-z]{3})(?P<y>\d{4})",
    )
]
_YES_OR_NO = dict.fromkeys(("yes", "y", "true", "1", "x"), True) | dict.fromkeys(("no", "n", "false", "0"), False)


def _zone_of(found: re.Match[str]) -> tzinfo:
    name = found["zone"].upper()
    if found["hours"]:
        minutes = abs(int(found["hours"])) * 60 + int(found["minutes"] or 0)
        return timezone(timedelta(minutes=-minutes if found["hours"][0] == "-" else minutes))
    if "/" in name or name[1:] == "T":
        return ZoneInfo(found["zone"] if "/" in name else _US_ZONES[name[0]])
    hours = 0 if name in ("Z", "UTC", "GMT") else -5 - "ECMP".index(name[0]) + (name[1] == "D")
    return timezone(timedelta(hours=hours))


def _without_zone(text: str) -> tuple[str, tzinfo | None]:
    text = " ".join(text[:100].split())
    if not (found := _ZONE.fullmatch(text)):
        return text, None
    try:
        return found["clock"], _zone_of(found)
    except (ValueError, LookupError, OSError):
        raise Refusal(f'"{text}" has a time zone that is not known') from None


@lru_cache(maxsize=4096)  # a file of reads has few dates, many times over
def parse_date(text: str) -> date:
    """ISO, or as a US office writes it: the month first. A time in another zone gives the office's day."""
    if _without_zone(text)[1] is None:
        return date_as_written(text)
    moment = parse_moment(text)
    # Programs write a plain date as its midnight, in whatever zone they run in.
    return (moment if moment.time() == time() else moment.astimezone(ZoneInfo(OFFICE_ZONE))).date()


@lru_cache(maxsize=4096)
def date_as_written(text: str) -> date:
    bare = _TIME.sub("", _without_zone(text)[0]).lower().replace("sept ", "sep ")
    for form in _DATE_FORMS:
        if found := form.fullmatch(bare):
            year, month = int(found["y"]), found["m"]
            if len(found["y"]) == 2:
                year += 2000 if year < 70 else 1900
            try:
                day = date(year, int(month) if month.isdigit() else _MONTH_NUMBERS[month], int(found["d"]))
            except (KeyError, ValueError):
                raise Refusal(f'"{text}" is not a real date (the month comes first)') from None
            if not 1900 <= day.year <= 2199:
                raise Refusal(f'"{text}" has a year that cannot be right')
            return day
    raise Refusal(f'"{text}" is not a date; write it as 2/3/2026 or 2026-02-03')


def parse_moment(text: str) -> datetime:
    """A date with a time of day, and perhaps an offset from UTC."""
    with suppress(ValueError):
        if 1900 <= (moment := datetime.fromisoformat(text)).year <= 2199:
            return moment
    local, zone = _without_zone(text)
    day, clock = date_as_written(text), _TIME.search(local)
    hour, minute = (int(clock["h"]), int(clock["m"])) if clock else (0, 0)
    if clock and clock["half"] and hour <= 12:
        hour = hour % 12 + 12 * (clock["half"].upper() == "P")
    if hour > 23 or minute > 59:
        raise Refusal(f'"{text}" is not a real time')
    return datetime.combine(day, time(hour, minute), zone)


def parse_months(text: str) -> tuple[int, ...]:
    """Jun-Sep, December; or Oct-May, round the year's end; or by number."""
    months, known = set[int](), _MONTH_NUMBERS | {str(n): n for n in range(1, 13)}
    for span in re.split(r"\s*(?:[,;]|\band\b)\s*", text.lower()):
        ends = [known.get(word) for word in re.split(r"\s*(?:[-–]|\bto\b)\s*", span)]
        if len(ends) > 2 or ends[0] is None or ends[-1] is None:
            raise Refusal(f'"{text}" is not a list of months, such as Jun-Sep, Dec')
        months.update((ends[0] - 1 + n) % 12 + 1 for n in range((ends[-1] - ends[0]) % 12 + 1))
    return tuple(sorted(months))


def _refuse_lost_digits(text: str) -> None:
    if _EXCEL_EXPONENT.fullmatch(text):
        raise Refusal(f'"{text}" has lost its digits in Excel; format the column as text and save it again')


def parse_number(text: str, *, money: bool = False, minus_mark: str = "CR") -> Decimal:
    """A balance is below zero when it is marked CR. For money coming in, the `minus_mark` is DR."""
    _refuse_lost_digits(text)
    if len(text) > 60:
        raise Refusal(f'"{text[:20]}…" is far too long for a number')
    bare = text.replace("−", "-")
    if money:
        bare = re.sub(r"^\$\s*-$", "0", bare)  # Excel's accounting format for zero
        bare = re.sub(r"^([-+(]?)\s*(US)?\$\s*|\s*USD$", r"\1", bare)
        if marked := re.fullmatch(r"([\d,.]+)\s*(CR|DR)\.?", bare, re.IGNORECASE):
            bare = marked[1] + "-" * (marked[2].upper() == minus_mark)
    elif _SMALL_EXPONENT.fullmatch(bare):
        return Decimal(bare)
    negative = True
    if bare.startswith("(") and bare.endswith(")"):
        bare = bare[1:-1]
    elif bare.startswith("-") != bare.endswith("-"):
        bare = bare.removeprefix("-").removesuffix("-")
    else:
        negative, bare = False, bare.removeprefix("+")
    # "0,012" is a decimal comma, not twelve.
    if not _NUMBER.fullmatch(bare) or re.match(r"0\d*,", bare):
        raise Refusal(f'"{text}" is not {"an amount" if money else "a number"}')
    number = Decimal(bare.replace(",", ""))
    return -number if negative else number


def number(
    low: Decimal | int | None = 0,
    high: Decimal | int = 10**12,
    places: int = 4,
    *,
    above: bool = False,
    money: bool = False,
    minus_mark: str = "CR",
) -> Callable[[str], Decimal]:
    """A parser for a number from `low` (or above it) to `high`. With no `low`, down to minus `high`."""

    def parse(text: str) -> Decimal:
        value, floor = parse_number(text, money=money, minus_mark=minus_mark), Decimal(-high if low is None else low)
        if value < floor or (above and value == floor):
            raise Refusal(f'"{text}" must be {"above" if above else "at least"} {figure(floor)}')
        if value > high:
            raise Refusal(f'"{text}" must be at most {figure(Decimal(high))}')
        if value != round_to(value, places):
            raise Refusal(
                f'"{text}" has more than {places} decimal places' if places else f'"{text}" is not a whole number'
            )
        return value

    return parse


def whole(low: int, high: int) -> Callable[[str], int]:
    parse = number(low, high, 0)
    return lambda text: int(parse(text))


def cents(low: int | None = 0, *, above: bool = False) -> Callable[[str], int]:
    parse = number(low, LARGEST_DOLLARS, 2, above=above, money=True)
    return lambda text: to_cents(parse(text))


def cents_paid(low: int | None = 0, *, above: bool = True) -> Callable[[str], int]:
    """Money coming in, which a bank marks as a credit."""
    parse = number(low, LARGEST_DOLLARS, 2, above=above, money=True, minus_mark="DR")
    return lambda text: to_cents(parse(text))


def yes_or_no(text: str) -> bool:
    if text.lower() not in _YES_OR_NO:
        raise Refusal(f'"{text}" is not yes or no')
    return _YES_OR_NO[text.lower()]


def one_of(words: tuple[Word, ...], also: Mapping[str, Word] | None = None) -> Callable[[str], Word]:
    known = {word.lower(): word for word in words} | dict(also or {})

    def parse(text: str) -> Word:
        if text.lower() not in known:
            raise Refusal(f'"{text}" is not one of {listed(words, "or")}')
        return known[text.lower()]

    return parse


def words(longest: int = 100, lines: int = 1) -> Callable[[str], str]:
    def parse(text: str) -> str:
        found = [" ".join(line.split()) for line in text.splitlines() if line.strip()]
        found = found if lines > 1 else [" ".join(found)]
        if len(found) > lines:
            raise Refusal(f"it has {len(found)} lines, and at most {lines} fit")
        if any(len(line) > longest for line in found):
            raise Refusal(f"it is too long: at most {longest} characters fit{' on a line' if lines > 1 else ''}")
        if re.search(r"[\x00-\x1f\x7f\ufffd]", "".join(found)):
            raise Refusal("it holds a character that cannot be printed")
        return "\n".join(found)

    return parse


def identifier(text: str) -> str:
    """An account, member or meter number, or a code. It must fit a barcode."""
    _refuse_lost_digits(text)
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9 ./_-]{0,23}", text):
        raise Refusal(f'"{text}" must be at most 24 plain letters, digits and dashes')
    return text


class Cells:
    """One row of a file, or one form: text by field name."""

    def __init__(self, texts: Mapping[str, str]) -> None:
        self._texts = texts

    def optional(self, field: str, parse: Callable[[str], Value]) -> Value | None:
        text = self._texts.get(field, "").strip()
        try:
            return parse(text) if text else None
        except Refusal as refusal:
            raise Refusal(str(refusal), field) from None

    def get(self, field: str, parse: Callable[[str], Value], default: Value) -> Value:
        value = self.optional(field, parse)
        return default if value is None else value

    def need(self, field: str, parse: Callable[[str], Value]) -> Value:
        value = self.optional(field, parse)
        if value is None:
            raise Refusal("it must be filled in", field)
        return value

    def flag(self, field: str) -> bool:
        return self.get(field, yes_or_no, False)

    def reason(self) -> str:
        return self.need("reason", words(200))

    def text(self, field: str, longest: int = 100) -> str:
        return self.get(field, words(longest), "")
