"""Excel workbooks, xlsx and xls, as sheets of text: each cell as its owner meant it."""

import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from clerkapp.formats.text import MOST_BYTES, MOST_COLUMNS
from clerkapp.rules.refusal import Refusal

_XLSX, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
EXCEL_ROWS = 1_048_576
# A real sheet packs about ten to one.
_SMALL_UNPACKED, _TIGHTEST = 50_000_000, 100
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]{0,80}><f[^>]{0,200}>[^<]{0,8192}</f>(<v ?/>|<v></v>)?</c>'
)

Record = tuple[int, list[str]]  # its line, and its cells


class Worksheet(NamedTuple):
    name: str
    records: list[Record]
    day_zero: date  # of date serials


def is_workbook(data: bytes) -> bool:
    return data.startswith((_XLSX, _XLS))


def _number(value: float, shown_as: str) -> str:
    if abs(value) >= 1e15:
        return f"{value:.14E}"  # Excel keeps fifteen digits, so the rest are gone
    exact = Decimal(f"{value:.15g}")
    if "%" in shown_as:
        return f"{exact.scaleb(2):f}%"
    if re.fullmatch(r"0[0\\-]*0", shown_as) and value >= 0 and value == int(value):
        digits = iter(str(int(value)).zfill(shown_as.count("0")))
        return re.sub("0", lambda _: next(digits), shown_as.replace("\\", "")) + "".join(digits)
    return f"{exact:f}"


def _text(value: object, shown_as: str) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return _number(value, shown_as)
    if isinstance(value, datetime):
        moment = (value + timedelta(milliseconds=500)).replace(microsecond=0)  # it is stored as a fraction of a day
        return moment.date().isoformat() if moment.time() == time() else moment.isoformat(" ")
    return "" if value is None else unicodedata.normalize("NFC", str(value))


def _vet(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(part.file_size for part in archive.infolist())
        if unpacked > min(MOST_BYTES, max(_SMALL_UNPACKED, _TIGHTEST * len(data))):
            raise Refusal(f"it would unpack to {unpacked // 10**6:,} MB, which is too much; save it as CSV")
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and (found := _UNCALCULATED.search(archive.read(name))):
                raise Refusal(f"cell {found[1].decode()} has a formula with no value; open it in Excel and save it")


def _from_xlsx(data: bytes) -> Iterator[Worksheet]:
    from openpyxl import load_workbook

    _vet(data)
    book: Any = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
        sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
        records = []
        for line, cells in enumerate(sheet.iter_rows(), 1):
            if line > EXCEL_ROWS or len(cells) > 4 * MOST_COLUMNS:
                raise Refusal(f'its sheet "{sheet.title}" reaches too far, at row {line:,}; save it as CSV')
            if cells:
                records.append((line, [_text(cell.value, cell.number_format or "") for cell in cells]))
        yield Worksheet(sheet.title, records, book.epoch.date())


def _from_xls(data: bytes) -> Iterator[Worksheet]:
    import xlrd

    book: Any = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return _text(xlrd.xldate_as_datetime(cell.value, book.datemode), "")
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return "#VALUE!"
        form = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _text(
            bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value, (form and form.format_str) or ""
        )

    for sheet in (sheet for sheet in book.sheets() if not sheet.visibility):
        records = [(line, [text(cell) for cell in sheet.row(line - 1)]) for line in range(1, sheet.nrows + 1)]
        yield Worksheet(sheet.name, records, date(1904, 1, 1) if book.datemode else date(1899, 12, 30))


def read_workbook(data: bytes) -> list[Worksheet]:
    """Its visible sheets."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which hold no data
            return list(_from_xlsx(data) if data.startswith(_XLSX) else _from_xls(data))
    except Refusal:
        raise
    except Exception:  # both libraries fail on a damaged file with whatever error they meet
        raise Refusal("it is not a workbook that can be read; it may be damaged, or have a password") from None
