"""The one reader behind every import: a delimited text file to rows of text by column."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import listed

_SEPARATORS = ",\t;|"
_HEADER_WITHIN_LINES = 30
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Layout(NamedTuple):
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    other_names: Mapping[str, str] = {}


class Row(NamedTuple):
    line: int
    cells: dict[str, str]
    fault: str = ""


class Table(NamedTuple):
    rows: list[Row]
    ignored_columns: list[str]


def decode(data: bytes) -> str:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise Refusal("it is an Excel workbook; in Excel, save it as CSV")
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    for encoding in (marked,) if marked else ("utf-8", "cp1252"):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return unicodedata.normalize("NFC", text).rstrip("\x1a")
    raise Refusal("it is not a text file that can be read; save it as CSV UTF-8")


def _key(heading: str) -> str:
    return re.sub(r"(number|num|no)$", "", re.sub(r"[^a-z0-9]", "", heading.lower()))


def _records(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for record in reader:
            yield line, record
            line = reader.line_num + 1
    except csv.Error:
        raise Refusal(f"line {line} has a quotation mark out of place") from None


def _find_header(text: str, known: Mapping[str, str]) -> tuple[str, int, list[str]]:
    """The separator and the line that name the most columns; title rows above it are passed over."""
    best: tuple[int, str, int, list[str]] = (0, ",", 0, [])
    for line, heading in enumerate(io.StringIO(text[:100_000], newline="").readlines()[:_HEADER_WITHIN_LINES], 1):
        for separator in _SEPARATORS:
            record = next(csv.reader([heading], delimiter=separator, skipinitialspace=True), [])
            named = len({known[_key(cell)] for cell in record if _key(cell) in known})
            if named > best[0]:
                best = (named, separator, line, record)
    return best[1:]


def _unguarded(cell: str) -> str:
    """Take off what keeps Excel from eating zeros, or from running text as a formula."""
    cell = cell.strip()
    if found := re.fullmatch(r'="(.*)"', cell):
        return found[1]
    return cell[1:] if re.match(r"'[\d=+@-]", cell) else cell


def read_table(data: bytes, layout: Layout) -> Table:
    text = decode(data)
    if not text.strip():
        raise Refusal("it is empty")
    known = {_key(name): column for name, column in layout.other_names.items()}
    known |= {_key(column): column for column in layout.required + layout.optional}
    separator, header_line, headings = _find_header(text, known)
    columns = [known.get(_key(heading)) for heading in headings]
    if missing := [f'"{column}"' for column in layout.required if column not in columns]:
        raise Refusal(f"no column is headed {listed(missing, 'or')}")
    for column in columns:
        if column and columns.count(column) > 1:
            both = [f'"{h.strip()}"' for h, c in zip(headings, columns, strict=True) if c == column]
            raise Refusal(f'the columns {listed(both)} could each be "{column}"; keep one')
    rows = []
    for line, record in _records(text, separator):
        filled = [cell.strip() for cell in record if cell.strip()]
        if line <= header_line or not filled or record == headings:
            continue
        cells = {column: _unguarded(cell) for column, cell in zip(columns, record, strict=False) if column}
        incomplete = not all(cells.get(column) for column in layout.required)
        if incomplete and re.fullmatch(r"(grand |sub)?totals?:?", filled[0], re.IGNORECASE):
            continue
        fault = ""
        if any(cell.strip() for cell in record[len(columns) :]):
            fault = f"it has {len(record)} cells under {len(columns)} headings; is there a comma inside a value?"
        rows.append(Row(line, cells, fault))
    ignored = [h.strip() for h, column in zip(headings, columns, strict=True) if h.strip() and not column]
    return Table(rows, ignored)
