"""Cutting a file into headings and records: which sheet, which separator, and which line holds the headings."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import chain, islice, pairwise
from statistics import median
from typing import NamedTuple

from clerkapp.formats.excel_cells import Record, Worksheet
from clerkapp.formats.limits import MOST_COLUMNS
from clerkapp.formats.measures import qualifier_of
from clerkapp.formats.text import decode, must_have_short_lines
from clerkapp.formats.workbooks import is_workbook, read_workbook
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import listed

_SEPARATORS = ",\t;|"
_HEADINGS_WITHIN_LINES = 60
_PIECE_LETTERS = 2**20
_EVERY_BYTE = bytes(range(256))
_SOMETHING = re.compile(rb"[^\s,;|\0\xef\xbb\xbf\xfe\xff]")


@dataclass(frozen=True, slots=True)
class FileMapping:
    """How one bank's or one meter system's files are laid out."""

    sources: Mapping[str, str] = field(default_factory=dict)  # our column: the file's heading, or "Column 3"
    has_headings: bool = True
    starts: tuple[int, ...] = ()  # of fixed-width columns, counted from 1
    skip_lines: int = 0
    line_prefix: str = ""  # where only some lines are records
    in_cents: bool = False  # amounts have no decimal point
    constants: Mapping[str, str] = field(default_factory=dict)  # for columns that the file lacks
    sheet: str = ""
    headings: tuple[str, ...] = ()  # of the file that it was made from, to know its like again
    answers: Mapping[str, str] = field(default_factory=dict)  # to the questions that such a file raised

    def without_its_date(self) -> "FileMapping":
        """Next week's file must not get this week's date."""
        return replace(self, constants={column: value for column, value in self.constants.items() if column != "date"})


class Grid(NamedTuple):
    headings: list[str]
    above: list[Record]
    records: list[Record]
    day_zero: date | None = None
    faults: Mapping[int, str] = {}  # by line
    other_sheets: Sequence[str] = ()
    width: int = 0  # of the row of headings, with any empty cells at its end


Source = str | list[Worksheet]


def key_of(heading: str) -> str:
    return re.sub(r"(?<=.)(number|num|nbr|id)$", "no", re.sub(r"[^a-z0-9]", "", heading.lower().replace("#", "no")))


def keys_of(heading: str) -> tuple[str, str]:
    return key_of(heading), key_of(qualifier_of(heading.strip())[0])


def _must_be_narrow(data: bytes) -> None:
    """Asked of the bytes, so that one wide line at the end of a long file is found in good time."""
    separator = max((one.encode() for one in _SEPARATORS), key=data[:20_000].count)
    start = 0
    while start < len(data):
        end = data.find(b"\n", start + 8 * _PIECE_LETTERS) + 1 or len(data)
        piece = data[start:end]
        if separator * MOST_COLUMNS in piece.translate(None, _EVERY_BYTE.translate(None, b"\r\n" + separator)):
            for place, line in enumerate(piece.splitlines()):
                if b'"' not in line and line.rstrip(separator + b" \t\0").count(separator) >= MOST_COLUMNS:
                    number = data.count(b"\n", 0, start) + place + 1
                    raise Refusal(f"line {number} has more than {MOST_COLUMNS} columns")
        start = end


def open_source(data: bytes) -> Source:
    if is_workbook(data):
        return read_workbook(data)
    must_have_short_lines(data)
    _must_be_narrow(data)
    if not _SOMETHING.search(data):
        raise Refusal("it is empty")
    if re.match(rb"(\xef\xbb\xbf)?\s*+(<(\?xml|!doctype|html|table))", data, re.IGNORECASE):
        raise Refusal("it is a web page or XML; open it in Excel, and save it as xlsx or CSV")
    return decode(data)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Less the empty rows that Excel saves at the end of a sheet that was once longer."""
    last = re.compile(r"[^\r\n]*(\r\n?|\n)?").match(text, len(text.rstrip(f"{_SEPARATORS} \r\n")))
    return enumerate(chain.from_iterable(_in_pieces(text, last.end() if last else 0)), 1)


def _in_pieces(text: str, length: int) -> Iterator[io.StringIO]:
    start = 0
    while start < length:
        end = min(length, text.find("\n", start + _PIECE_LETTERS) + 1 or length)
        yield io.StringIO(text[start:end], newline="")
        start = end


def _delimited(lines: Iterator[tuple[int, str]], separator: str) -> Iterator[Record]:
    numbers: list[int] = []
    seen: dict[str, str] = {}  # dates and meter numbers repeat, and one copy of each will do
    blanks, empty_columns = f"{separator} \r\n", separator * MOST_COLUMNS

    def feed() -> Iterator[str]:
        for number, line in lines:
            if numbers or line.strip(blanks):
                numbers.append(number)
                is_padded = len(line) > 4 * MOST_COLUMNS and line.rstrip("\r\n").endswith(empty_columns)
                yield f"{line.rstrip(blanks)}\n" if is_padded else line

    try:
        for record in csv.reader(feed(), delimiter=separator, skipinitialspace=True, strict=True):
            if len(record) > MOST_COLUMNS and "".join(record[MOST_COLUMNS:]).strip():
                raise Refusal(f"line {numbers[0]} has more than {MOST_COLUMNS} columns")
            del record[MOST_COLUMNS:]
            yield numbers[0], list(map(seen.setdefault, record, record))
            numbers.clear()
    except csv.Error as error:
        cause = "a cell that is far too long" if "limit" in str(error) else "a quotation mark out of place"
        raise Refusal(f"line {numbers[0]} has {cause}") from None


def _is_filled(record: Record) -> bool:
    return any(cell.strip() for cell in record[1])


def _best_heading(records: Sequence[Record], known: Mapping[str, str]) -> tuple[int, int, int]:
    """How many columns the best line names, how wide the table is there, and that line. Titles lie above it."""
    widths = {line: sum(bool(cell.strip()) for cell in cells) for line, cells in records}
    usual = max(Counter(widths.values()).items(), key=lambda pair: (pair[0] > 1, pair[1], pair[0]), default=(0, 0))[0]
    found = (
        (
            len({known[key] for cell in cells[:MOST_COLUMNS] for key in keys_of(cell) if key in known}),
            widths[line] >= usual,
            -line,
        )
        for line, cells in records
        if widths[line]
    )
    named, _, line = max(found, key=lambda one: (one[0] * (one[0] > 1 or one[1]), *one[1:]), default=(0, False, 0))
    return named, usual, -line


def _wanted_lines(text: str, mapping: FileMapping) -> Iterator[tuple[int, str]]:
    return (
        found for found in islice(_lines(text), mapping.skip_lines, None) if found[1].startswith(mapping.line_prefix)
    )


def _from_text(text: str, mapping: FileMapping, known: Mapping[str, str]) -> tuple[list[Record], int]:
    if mapping.starts:
        spans = list(pairwise([*(start - 1 for start in mapping.starts), None]))
        records = [(number, [line[a:b].strip() for a, b in spans]) for number, line in _wanted_lines(text, mapping)]
        return records, _best_heading(records[:_HEADINGS_WITHIN_LINES], known)[2]
    first = list(islice(_wanted_lines(text, mapping), _HEADINGS_WITHIN_LINES))

    def trial(separator: str) -> tuple[int, int, int]:
        # Line by line, since a title may have a stray quotation mark.
        cut = (csv.reader([line[:20_000]], delimiter=separator, skipinitialspace=True) for _, line in first)
        return _best_heading([(number, next(cells, [])) for (number, _), cells in zip(first, cut, strict=True)], known)

    (_, _, heading_line), separator = max(((trial(one), one) for one in _SEPARATORS), key=lambda found: found[0][:2])
    heading_line *= mapping.has_headings
    titles = [(n, next(csv.reader([line[:20_000]], delimiter=separator), [])) for n, line in first if n < heading_line]
    return [*titles, *_delimited(islice(_wanted_lines(text, mapping), len(titles), None), separator)], heading_line


def _cut_through(text: str, mapping: FileMapping, heading_line: int) -> dict[int, str]:
    """Lines whose value runs across a fixed column's edge, where other lines have a gap."""
    lines = (
        [found for found in _wanted_lines(text, mapping) if found[0] > heading_line * mapping.has_headings]
        if mapping.starts
        else []
    )
    faults: dict[int, str] = {}
    for start in (start for start in mapping.starts if start > 1):
        across = [number for number, line in lines if re.fullmatch(r"\S\S", line[start - 2 : start])]
        if len(across) < len(lines) / 2:
            faults |= dict.fromkeys(across, f"a value runs across the start of the column at {start}")
    return faults


def _choose_sheet(
    sheets: Sequence[Worksheet], mapping: FileMapping, known: Mapping[str, str], needed: int
) -> Worksheet:
    sheets = [sheet for sheet in sheets if any(map(_is_filled, sheet.records))]
    if not sheets:
        raise Refusal("it is empty")
    if named := [sheet for sheet in sheets if sheet.name == mapping.sheet]:
        return named[0]
    scores = [_best_heading(sheet.records[:_HEADINGS_WITHIN_LINES], known)[0] for sheet in sheets]
    if len(fitting := [f'"{sheet.name}"' for sheet, score in zip(sheets, scores, strict=True) if score >= needed]) > 1:
        raise Refusal(f"the sheets {listed(fitting)} could each be the one; choose one, or save it alone")
    return sheets[scores.index(max(scores))]


def cut(source: Source, mapping: FileMapping, known: Mapping[str, str], needed: int) -> Grid:
    """`known` has the keys of the headings to look for, of which a table needs this many."""
    day_zero, others = None, []
    faults: dict[int, str] = {}
    if isinstance(source, str):
        records, heading_line = _from_text(source, mapping, known)
        faults = _cut_through(source, mapping, heading_line)
    else:
        name, records, day_zero = _choose_sheet(source, mapping, known, needed)
        others = [sheet.name for sheet in source if sheet.name != name and any(map(_is_filled, sheet.records))]
        records = [
            (line, cells)
            for line, cells in records
            if line > mapping.skip_lines and "".join(cells).startswith(mapping.line_prefix)
        ]
        heading_line = _best_heading(records[:_HEADINGS_WITHIN_LINES], known)[2]
    records = list(filter(_is_filled, records))
    if not records:
        raise Refusal("no line of it is left to read")
    if mapping.has_headings:
        place = next((place for place, (line, _) in enumerate(records) if line >= heading_line), 0)
        above = records[:place]
        headings = [" ".join(h.split()) for h in records[place][1]]
        records = records[place + 1 :]
    else:
        above, headings = [], [""] * Counter(len(cells) for _, cells in records[:1000]).most_common(1)[0][0]
        headings += [""] * (max(len(cells) for _, cells in records) - len(headings)) * (day_zero is not None)
    width = len(headings)
    while mapping.has_headings and headings and not headings[-1]:
        headings.pop()
    named = [heading or f"Column {n}" for n, heading in enumerate(headings, 1)]
    return Grid(named, above, records, day_zero, faults, others, width)


def _starts_of(lines: Sequence[str]) -> tuple[int, ...]:
    inked = "".join("x" if any(line[n : n + 1].strip() for line in lines) else " " for n in range(max(map(len, lines))))
    # A column starts just after the last one, so that a longer figure set to the right is not cut.
    return (1, *(gap.start() + 2 for gap in re.finditer(r"(?<=x) +(?=x)", inked)))[:MOST_COLUMNS]


def guess_starts(text: str) -> tuple[int, ...]:
    """For a file with no separator: where a column follows a gap that runs down every line."""
    lines = [line.rstrip()[:400] for _, line in islice(_lines(text), 2000) if line.strip("-=_ \r\n")] or [""]
    # Titles run across the gaps. They have fewer figures than the rows have.
    figures = [sum(map(str.isdigit, line)) for line in lines]
    usual = median(figures)
    first = next(place for place, count in enumerate(figures) if count >= usual * 0.7)
    body = [line for line, count in zip(lines[first:], figures[first:], strict=True) if count >= usual * 0.4]
    if any(sum(separator in line for line in body) > len(body) * 0.9 for separator in _SEPARATORS):
        return ()
    starts, with_heading = _starts_of(body), _starts_of([lines[max(0, first - 1)], *body])
    starts = with_heading if len(with_heading) >= len(starts) - 1 and len(with_heading) > 1 else starts
    return starts if len(starts) > 1 else ()
