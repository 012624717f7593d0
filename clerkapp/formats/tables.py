"""The one reader behind every import: a file's records as text by column. It refuses where it would have to guess."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import compress
from typing import NamedTuple

from clerkapp.formats.cells import date_as_written, parse_number
from clerkapp.formats.directions import with_received_folded_in
from clerkapp.formats.excel_cells import Record, Worksheet, from_serial, moment_text
from clerkapp.formats.grids import FileMapping, Grid, Source, cut, guess_starts, key_of, keys_of, open_source
from clerkapp.formats.masking import hide_numbers
from clerkapp.formats.measures import qualifier_of
from clerkapp.formats.questions import DATES, DAY_FIRST, Answers, Question, answer_to
from clerkapp.formats.rows import Row as Row
from clerkapp.formats.rows import Spare
from clerkapp.formats.telling import Reader
from clerkapp.formats.telling_words import ANY_OTHER, Vocabulary, is_nothing
from clerkapp.rules.money import from_cents
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import listed

_TOTAL = re.compile(
    r"((grand|sub|report|file|batch|page)[ -]?)?totals?"
    r"( (amount|paid|payments|records|rows|count|due))?( ?[:(=].*| for .*| \d.*)?"
    r"|(record|item|row|transaction) count( ?[:=]? ?\d*)?",
    re.IGNORECASE,
)
_ERRORS = frozenset(("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"))
_DAY_FIRST = re.compile(r"(1[3-9]|2\d|3[01])[-/](0?[1-9]|1[0-2])[-/]\d\d")
_EITHER_WAY = re.compile(r"0?([1-9]|1[0-2])[-/](?!0?\1[-/])0?([1-9]|1[0-2])[-/]\d\d")
_SLASHED = re.compile(r"^(\d\d?)[-/.](\d\d?)[-/.](?=\d\d)", re.ASCII)
_NUMBERED = (
    *("account", "member", "meter", "reference", "phone", "route", "stop", "cycle", "rate"),
    *("routing", "bank_account"),
)
AS_WRITTEN = "as written"  # the cell that keeps a row's first date, once that is read with its day first
_NO_MAPPING = FileMapping()
_PAGE = re.compile(r"page \d+( of \d+)?", re.IGNORECASE)
_MONEY = ("amount", "balance", "charges", "contract_minimum")


class Layout(NamedTuple):
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    other_names: Mapping[str, str] = {}  # of a column, separated by commas
    secret: str = ""  # the column, if any, that is never shown whole
    vocabulary: Vocabulary = ANY_OTHER
    last_resorts: Mapping[str, str] = {}  # names that count only where the column has no other
    ranked: tuple[str, ...] = ()  # columns that take the first of their names, where a file has several
    takes_received_alone: bool = False

    @property
    def columns(self) -> tuple[str, ...]:
        return self.required + self.optional

    def known(self) -> dict[str, str]:
        every = (*self.last_resorts.items(), *self.other_names.items())
        others = {key_of(name): column for column, names in every for name in names.split(",")}
        known = others | {key_of(column): column for column in self.columns}
        # "Meter No" is the meter, but "Payment No" is not the payment.
        return {f"{key}no": column for key, column in known.items() if column in _NUMBERED} | known


class Table(NamedTuple):
    rows: list[Row]
    ignored_columns: Sequence[str] = ()
    total_rows: Sequence[Row] = ()
    other_sheets: Sequence[str] = ()
    set_aside: Sequence[Row] = ()  # those that another column says are not to be taken
    questions: Sequence[Question] = ()
    also_read: Mapping[str, str] = {}  # by heading: what each such column was read as
    mapping: FileMapping = _NO_MAPPING  # that would read its like again

    @property
    def answers(self) -> Answers:
        return self.mapping.answers

    @property
    def headings(self) -> tuple[str, ...]:
        return self.mapping.headings


def arrange(source: Source, layout: Layout, mapping: FileMapping) -> Grid:
    known = {key_of(heading): column for column, heading in mapping.sources.items()}
    grid = cut(source, mapping, known or layout.known(), len(known or layout.required))
    if layout.secret:  # a row may have been taken for the headings, which messages and saved mappings repeat
        return grid._replace(headings=[hide_numbers(heading) for heading in grid.headings])
    return grid


def _rank_among(names: Sequence[str], heading: str) -> int:
    key = key_of(qualifier_of(heading)[0])
    return next((n for n, name in enumerate(names) if key_of(heading) == name or key in (name, f"{name}no")), 0)


def _first_cells(grid: Grid, heading: str) -> list[str]:
    place = grid.headings.index(heading)
    return [cells[place].strip() for _, cells in grid.records[:20] if place < len(cells) and cells[place] != heading]


def candidates(grid: Grid, layout: Layout) -> dict[str, list[str]]:
    """For each of our columns, the headings that could be it."""
    known, found = layout.known(), defaultdict[str, list[str]](list)
    for heading in grid.headings:
        if column := known.get(key_of(heading)):
            found[column].append(heading)
    resorts = {key_of(name) for names in layout.last_resorts.values() for name in names.split(",")}
    plainly = {column for column, own in found.items() if not resorts.issuperset(map(key_of, own))}
    for heading in grid.headings:
        column = known.get(key_of(qualifier_of(heading)[0]))
        if column and column not in plainly and key_of(heading) not in known:
            found[column].append(heading)
    for column, own in found.items():
        found[column] = [one for one in own if resorts.isdisjoint(keys_of(one))] or own
    for heading in found.pop("transaction", ()):  # it may hold Sale and Refund
        if all(is_nothing(text) or re.search(r"\d", text) for text in _first_cells(grid, heading)):
            found["transaction"].append(heading)
    for column in found.keys() & set(layout.ranked):
        names = [key_of(name) for name in (column, *layout.other_names[column].split(","))]
        ranks = {one: _rank_among(names, one) for one in found[column]}
        found[column] = [one for one in found[column] if ranks[one] == min(ranks.values())]
    days = [one for one in grid.headings if key_of(one) in ("date", "startdate", "usagedate", "readdate")]
    if (
        "start" in found
        and days
        and re.match(r"\d\d?:\d\d|\d{1,4}$", "".join(_first_cells(grid, found["start"][0])[:1]))
    ):
        found["start"] = days  # the time of day is joined to it later
    return dict(found)


def _named_in(sheet: Worksheet, layout: Layout) -> int:
    return len(layout.known().keys() & {key_of(cell) for _, cells in sheet.records[:60] for cell in cells})


def guess(source: Source, layout: Layout) -> FileMapping:
    """A start for the clerk to correct. A column that two headings could be is left for the clerk."""
    starts = guess_starts(source) if isinstance(source, str) else ()
    mapping = FileMapping()
    if not isinstance(source, str):  # so that the columns are known even while the sheet is in doubt
        source = [max(source, key=lambda sheet: _named_in(sheet, layout))] if source else source
    grid = arrange(source, layout, mapping)
    if starts and len(candidates(grid, layout)) < 2:
        grid = arrange(source, layout, mapping := FileMapping(starts=starts))
    sources = {column: headings[0] for column, headings in candidates(grid, layout).items() if len(headings) == 1}
    is_data = not sources and any(re.fullmatch(r"[\d$,./: -]+|\S*\d{6}\S*", heading) for heading in grid.headings)
    return replace(mapping, sources=sources, has_headings=not is_data)


def _places(grid: Grid, layout: Layout, mapping: FileMapping | None) -> dict[str, int]:
    if mapping is None:
        found = candidates(grid, layout)
    else:
        found = {
            column: [h for h in grid.headings if h == wanted]
            or [h for h in grid.headings if key_of(h) == key_of(wanted)]
            for column, wanted in mapping.sources.items()
        }
        if gone := [f'"{mapping.sources[column]}"' for column in found if not found[column]]:
            raise Refusal(f"no column is headed {listed(gone, 'or')}, as the mapping expects")
    given = {*found, *(mapping.constants if mapping else ())}
    if missing := [f'"{column}"' for column in layout.required if column not in given]:
        raise Refusal(f"no column is {'read as' if mapping else 'headed'} {listed(missing, 'or')}")
    for column, headings in found.items():
        if len(headings) > 1:
            both = listed([f'"{heading}"' for heading in headings])
            raise Refusal(f'the columns {both} could each be "{column}"; keep one, or choose one in a mapping')
    return {column: grid.headings.index(headings[0]) for column, headings in found.items()}


def _unguarded(cell: str) -> str:
    """Take off what keeps Excel from eating zeros, or from running text as a formula."""
    cell = cell.strip()
    if cell[:1] not in "='":
        return cell
    if found := re.fullmatch(r'="(.*)"', cell):
        return found[1]
    return cell[1:] if re.match(r"'[\d=+@-]|'[A-Za-z]+\d+$", cell) else cell


def is_date(column: str) -> bool:
    return column.endswith("date") or column in ("effective", "start", "from", "to")


def _from_serial(text: str, day_zero: date) -> str:
    # 41526 could as well be 4/15/26, so it is left to be refused.
    if not re.fullmatch(r"[2-7]\d{4}(\.\d+)?", text, re.ASCII) or 1 <= int(text[1:3]) <= 31:
        return text
    return moment_text(from_serial(float(text), day_zero))


def _cut_number(texts: Sequence[str], places: Mapping[str, int], *, is_longer: bool) -> str:
    for column, place in places.items():
        if (column in _MONEY or is_longer) and place + 1 < len(texts):
            rest = r"\d{3}(\.\d+)?\)?" if is_longer else r"\d{3}\.\d\d\)?"
            if re.fullmatch(rest, texts[place + 1]) and re.fullmatch(r"[-($]*[1-9]\d{0,2}", texts[place]):
                return f'"{texts[place]},{texts[place + 1]}" may be one number, cut at its comma'
    return ""


def _usual_width(grid: Grid, places: Mapping[str, int]) -> int:
    """Some programs end each row with a comma, and not the headings. A row with no number to cut shows that."""
    lengths = [len(texts) for _, texts in grid.records[:200] if len(texts) >= grid.width]
    whole = (texts for _, texts in grid.records[:200] if not _cut_number(texts, places, is_longer=True))
    shortest = min(lengths, default=grid.width)
    return shortest if any(len(texts) == shortest for texts in whole) else grid.width


def _broken_cell(texts: Sequence[str], places: Mapping[str, int], grid: Grid) -> str:
    """A comma or a quotation mark that was meant as neither can leave the count of cells looking right."""
    if grid.day_zero:
        return ""
    if fault := _cut_number(texts, places, is_longer=len(texts) > grid.width):
        return fault
    width = len(grid.headings)
    if any(("\n" in text or "\r" in text) and max(map(text.count, ",\t;|")) >= width - 1 > 0 for text in texts):
        return "a quotation mark in it has swallowed the lines after it"
    return ""


def _row(record: Record, grid: Grid, places: Mapping[str, int], mapping: FileMapping) -> Row:
    line, texts = record
    cells = {column: _unguarded(texts[place]) for column, place in places.items() if place < len(texts)}
    fault, overflow = "", [text for text in texts[len(grid.headings) :] if text.strip()]
    if grid.day_zero:
        cells |= {column: _from_serial(text, grid.day_zero) for column, text in cells.items() if is_date(column)}
    if overflow:
        fault = f"it has {len(texts)} cells under {len(grid.headings)} headings; is there a comma inside a value?"
    fault = fault or grid.faults.get(line) or _broken_cell(texts, places, grid)
    marks = dict[str, str]()
    for column in (column for column in _MONEY if column in cells):
        if (mark := "".join(texts[places[column] + 1 : places[column] + 2]).strip().upper()) in ("CR", "DR"):
            marks[column] = mark
    if errors := _ERRORS.intersection(cells.values()):
        fault = f"it has the Excel error {min(errors)}"
    for column in _MONEY if mapping.in_cents else ():
        if found := re.fullmatch(r"(-?)(\d{1,15})(-?)", cells.get(column, ""), re.ASCII):
            cells[column] = f"{found[1]}{from_cents(int(found[2]))}{found[3]}"
        elif cells.get(column):
            fault = f'"{cells[column]}" is not a whole number of cents, as the mapping expects'
    cells |= {column: f"{cells[column]} {mark}" for column, mark in marks.items() if cells[column]}
    return Row(line, {**mapping.constants, **cells} if mapping.constants else cells, fault, overflow if fault else ())


def day_first(text: str) -> str:
    """03/02/2026 as 2/3/2026."""
    return _SLASHED.sub(r"\2/\1/", text)


def may_be_day_first(texts: Iterable[str]) -> bool:
    """Whether every date can be read both ways, and it matters."""
    given = [found for text in set(texts) if (found := _SLASHED.match(text))]
    is_open = all(1 <= int(part) <= 12 for found in given for part in found.groups())
    return is_open and any(int(found[1]) != int(found[2]) for found in given)


def _is_surely_month_first(rows: Iterable[Row], layout: Layout) -> bool:
    """So an answer that was given for an earlier file cannot be meant for this one."""
    columns = list(filter(is_date, layout.columns))
    found = filter(None, map(_SLASHED.match, {row.cells.get(column, "") for row in rows for column in columns}))
    parts = [(int(one[1]), int(one[2])) for one in found]
    return any(second > 12 for _, second in parts) and all(first <= 12 for first, _ in parts)


def _put_month_first(rows: Iterable[Row], layout: Layout) -> None:
    """Written as ISO, so that the saved bad rows need no answer."""
    columns = list(filter(is_date, layout.columns))
    for row in rows:
        for column in (column for column in columns if _SLASHED.match(row.cells.get(column, ""))):
            day, _, clock = (text := day_first(row.cells[column])).partition(" ")
            with suppress(Refusal):
                text = f"{date_as_written(day)} {clock}".strip()
            row.cells[AS_WRITTEN], row.cells[column] = row.cells.get(AS_WRITTEN, row.cells[column]), text


def _doubt_dates(rows: list[Row], layout: Layout) -> None:
    """One date that can only be day first makes 3/2/2026 unsafe too."""
    for column in filter(is_date, layout.columns):
        if proof := next((row for row in rows if _DAY_FIRST.match(row.cells.get(column, ""))), None):
            for place, row in enumerate(rows):
                if _EITHER_WAY.match(text := row.cells.get(column, "")):
                    fault = f'"{text}" may have its day first, as line {proof.line} has; the month must come first'
                    rows[place] = row._replace(fault=fault)


def _is_bare_total(rows: Sequence[Row]) -> bool:
    """Whether the last row has nothing but the sum of the amounts above it."""
    filled = [column for column, text in rows[-1].cells.items() if text and text != rows[0].cells.get(column)]
    if len(rows) < 3 or len(filled) != 1 or filled[0] not in _MONEY or rows[-1].cells.get("account"):
        return False
    with suppress(Refusal):
        *amounts, last = (parse_number(row.cells.get(filled[0]) or "0", money=True) for row in rows)
        return sum(amounts) == last
    return False


def _spares(grid: Grid, places: Mapping[str, int], records: Sequence[Sequence[str]], layout: Layout) -> list[Spare]:
    def texts_at(place: int) -> list[str]:
        texts = [_unguarded(cells[place]) if place < len(cells) else "" for cells in records]
        return list(map(hide_numbers, texts)) if layout.secret else texts

    used = set(places.values())
    return [Spare(heading, texts_at(place)) for place, heading in enumerate(grid.headings) if place not in used]


def to_table(grid: Grid, layout: Layout, mapping: FileMapping | None = None, answers: Answers | None = None) -> Table:
    """`answers` come on top of those that are saved with the mapping."""
    places = _places(grid, layout, mapping)
    grid = grid._replace(width=_usual_width(grid, places))
    rows, whole = list[Row](), list[Sequence[str]]()
    totals = list[Row]()
    mapping = mapping or FileMapping()
    mapping = replace(mapping, answers={**mapping.answers, **(answers or {})})
    repeats = {tuple(cell.strip() for cell in cells) for _, cells in grid.above} | {tuple(grid.headings)}
    for record in grid.above:
        row = _row(record, grid, places, mapping)
        if all(map(row.cells.get, layout.required)) and re.match(r"[A-Za-z]{0,3}\d", row.cells[layout.required[0]]):
            rows.append(row._replace(fault="it lies above the headings; was the file sorted with them?"))
            whole.append(())
    for record in grid.records:
        row, texts = _row(record, grid, places, mapping), tuple(cell.strip() for cell in record[1])
        label = next(filter(None, texts))
        if (
            texts in repeats
            or _PAGE.fullmatch("".join(texts))
            or (label[0] in "-=_" and not "".join(texts).strip("-=_ "))
        ):
            continue
        is_whole = all(map(row.cells.get, layout.required)) and row.cells[layout.required[0]] != label
        if not is_whole and _TOTAL.fullmatch(label):
            totals.append(row)
        else:
            rows.append(row)
            whole.append(record[1])
    if rows and _is_bare_total(rows):
        totals.append(rows.pop())
        whole.pop()
    sources = {column: grid.headings[place] for column, place in places.items()}
    reader = Reader(rows, sources, layout.vocabulary, mapping.answers)
    spares = _spares(grid, places, whole, layout)
    reader.read(spares, " ".join(cell for _, cells in grid.above for cell in cells)[:2000], in_cents=mapping.in_cents)
    if answer_to(DATES, mapping.answers) == DAY_FIRST and not _is_surely_month_first(rows, layout):
        _put_month_first(rows, layout)
    _doubt_dates(rows, layout)
    if "received" in layout.optional:
        rows = with_received_folded_in(rows, layout.required[-1], may_stand_alone=layout.takes_received_alone)
    # A row that cannot be cut into its cells may have anything in its status.
    is_taken = [row.meaning == "take" or bool(row.overflow) for row in rows]
    return Table(
        list(compress(rows, is_taken)),
        [spare.heading for spare in spares if spare.heading not in reader.read_as],
        totals,
        grid.other_sheets,
        [row for row, taken in zip(rows, is_taken, strict=True) if not taken],
        reader.questions,
        reader.read_as,
        replace(mapping, sources=sources, headings=tuple(grid.headings)),
    )


def read_table(data: bytes, layout: Layout, mapping: FileMapping | None = None) -> Table:
    return to_table(arrange(open_source(data), layout, mapping or FileMapping()), layout, mapping)
