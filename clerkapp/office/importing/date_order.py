"""Whether a file's dates, which could be read either way, fit the books better with the day first."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise

from clerkapp.formats.cells import parse_date
from clerkapp.formats.questions import Question, order_of_dates
from clerkapp.formats.tables import AS_WRITTEN, Layout, Row, day_first, is_date, may_be_day_first
from clerkapp.office.numbers import bare
from clerkapp.rules.calendar import spoken
from clerkapp.rules.refusal import Refusal
from clerkapp.store.books import Books
from clerkapp.store.members import accounts
from clerkapp.store.metering import meters
from clerkapp.store.payments import receipts

Dated = Sequence[tuple[Row, date]]
_SHORTEST_MONTH, _TWO_MONTHS = timedelta(days=15), timedelta(days=65)


def _by(column: str, dated: Dated) -> dict[str, list[date]]:
    found = defaultdict(list)
    for row, day in dated:
        found[bare(row.cells.get(column, ""))].append(day)
    return found


def _odd_payments(books: Books, dated: Dated) -> int:
    """A payment comes within two months of its account's last read and after its start, or was imported before."""
    days, found = [day for _, day in dated], {bare(one.number): one for one in accounts.load(books)}
    brought = {(one.account_id, one.date) for one in receipts.imported_between(books, min(days), max(days))}
    return sum(
        (abs(day - found[number].billed_through) > _TWO_MONTHS or day < found[number].start_date)
        and (found[number].id, day) not in brought
        for number, own in _by("account", dated).items()
        if number in found
        for day in own
    )


def _odd_reads(books: Books, dated: Dated) -> int:
    """A new read comes about a month after the one before it, or sooner on a meter that is read each day."""
    ids = {bare(number): key for number, key in meters.ids_by_number(books).items()}
    given = [(ids[meter], row, day) for row, day in dated if (meter := bare(row.cells.get("meter", ""))) in ids]
    stored = meters.reads_since(books, {key for key, _, _ in given}, min(day for _, day in dated) - 6 * _TWO_MONTHS)
    known, new, odd = defaultdict(list), defaultdict(set), 0
    for key, day in stored:
        known[key].append(day)
    for key, row, day in given:
        if (key, day) in stored:
            odd += str(int(stored[key, day].reading)) != (bare(row.cells.get("read", "")).partition(".")[0] or "0")
        else:
            new[key].add(day)
    for key, days in new.items():
        last, *earlier = sorted(known[key], reverse=True) or [min(days) - _SHORTEST_MONTH]
        is_daily = earlier and last - earlier[0] < _SHORTEST_MONTH
        shortest = timedelta(days=1) if is_daily else _SHORTEST_MONTH
        odd += sum(not shortest <= after - before <= _TWO_MONTHS for before, after in pairwise([last, *sorted(days)]))
    return odd


def _odd_periods(_: Books, dated: Dated) -> int:
    each = _by("account", dated).values()
    return sum(after - before < _SHORTEST_MONTH for days in each for before, after in pairwise(sorted(days)))


_ODD: dict[str, Callable[[Books, Dated], int]] = {
    "payments": _odd_payments,
    "reads": _odd_reads,
    "usage": _odd_periods,
    "riders": lambda _, dated: sum(day.day != 1 for _, day in dated),
}


def _misfits(books: Books, kind: str, dated: Dated) -> int:
    ahead = sum(day > books.now.date() for _, day in dated) if kind != "riders" else 0
    return ahead + (_ODD[kind](books, dated) if kind in _ODD else 0)


def doubt_of_dates(books: Books, kind: str, layout: Layout, rows: Sequence[Row]) -> Question | None:
    columns = list(filter(is_date, layout.columns))
    if not may_be_day_first(row.cells.get(column, "") for row in rows for column in columns):
        return None
    as_written, swapped, example = list[tuple[Row, date]](), list[tuple[Row, date]](), ""
    for row in rows:
        with suppress(Refusal):
            text = row.cells.get(columns[0], "")
            day, other = parse_date(text), parse_date(day_first(text))
            as_written.append((row, day))
            swapped.append((row, other))
            if day != other and not example:
                example = f'"{text}" would be {spoken(day)}, but {spoken(other)} fits the books better.'
    if example and _misfits(books, kind, swapped) < _misfits(books, kind, as_written):
        return order_of_dates(example)
    return None


def doubt_of_day_first(books: Books, kind: str, rows: Sequence[Row]) -> Question | None:
    """The answer may have been saved from a file that another PC wrote."""
    texts = [(row, row.cells[AS_WRITTEN]) for row in rows if AS_WRITTEN in row.cells]
    if not may_be_day_first(text for _, text in texts):
        return None
    try:
        as_answered, other = ([(row, parse_date(turn(text))) for row, text in texts] for turn in (day_first, str))
    except Refusal:
        return None
    if _misfits(books, kind, other) >= _misfits(books, kind, as_answered):
        return None
    row, day, better = next((row, a, b) for (row, a), (_, b) in zip(as_answered, other, strict=True) if a != b)
    text = (
        f'With its day first, "{row.cells[AS_WRITTEN]}" is {spoken(day)}, but {spoken(better)} fits the books better.'
    )
    return Question(f"day first {day}", f"{text} Change the answer about dates, or keep it.", {"keep": "Keep it"})
