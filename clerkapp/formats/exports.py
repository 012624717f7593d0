"""Rows going out, as CSV, JSON or xlsx. A member's text never becomes a formula."""

import csv
import errno
import io
import json
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from clerkapp.formats.limits import EXCEL_ROWS
from clerkapp.rules.refusal import Refusal

Format = Literal["csv", "json", "xlsx"]
FORMATS: tuple[Format, ...] = ("csv", "json", "xlsx")


class Sheet(NamedTuple):
    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]


def as_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds")
    if isinstance(value, list):
        return json.dumps(value, default=as_text, ensure_ascii=False)
    return str(value)


def _guarded(value: Any) -> str:
    is_formula = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if is_formula else as_text(value)


def delimited(rows: Iterable[Sequence[Any]], separator: str = ",", line_end: str = "\r\n") -> str:
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator=line_end).writerows(map(_guarded, row) for row in rows)
    return out.getvalue()


def workbook(sheets: Sequence[Sheet]) -> bytes:
    os.environ["OPENPYXL_LXML"] = "False"  # lxml, which zeep brings, does not report a full disk as an OSError
    from openpyxl import Workbook

    if longest := next((len(sheet.rows) for sheet in sheets if len(sheet.rows) >= EXCEL_ROWS), None):
        raise Refusal(f"{longest:,} rows do not fit an Excel sheet. Save them as CSV.")
    book = Workbook(write_only=True)
    try:
        return _filled(book, sheets)
    except OSError as error:  # openpyxl builds each sheet in the temporary folder
        for page in book.worksheets:
            _abandon(page)
        cause = "the disk is full" if error.errno in (errno.ENOSPC, errno.EFBIG, errno.ENOENT) else error.strerror
        raise Refusal(f"The workbook could not be made in the temporary folder: {cause}. Nothing was saved.") from None


def _abandon(page: Any) -> None:
    """Left open, its writers would each fail again when they are collected, with a traceback."""
    if writer := page._writer:
        for close in (page._rows and page._rows.close, writer.close, writer.cleanup):
            with suppress(Exception):
                close()


def _filled(book: Any, sheets: Sequence[Sheet]) -> bytes:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(page: Any, value: Any, bold: bool = False) -> Any:
        if value is None:
            return None
        made = WriteOnlyCell(page)
        if isinstance(value, Decimal | date | int) and not isinstance(value, bool):
            made.value = value
            if isinstance(value, Decimal) and "." in f"{value:f}":
                made.number_format = "#,##0." + "0" * len(f"{value:f}".partition(".")[2])
            return made
        made.value = ILLEGAL_CHARACTERS_RE.sub(" ", as_text(value))
        made.data_type, made.number_format = "s", "@"
        if bold:
            made.font = Font(bold=True)
        return made

    out = io.BytesIO()
    for sheet in sheets:
        page = book.create_sheet("".join(c for c in sheet.name if c.isalnum() or c in " -")[:31].strip())
        page.freeze_panes = "A2"
        for place, name in enumerate(sheet.columns):
            widest = max([len(name), *(len(as_text(row[place])) for row in sheet.rows[:200])])
            page.column_dimensions[get_column_letter(place + 1)].width = min(60, widest + 3)
        page.append([cell(page, name, bold=True) for name in sheet.columns])
        for row in sheet.rows:
            page.append([cell(page, value) for value in row])
    book.save(out)
    return out.getvalue()


def as_json(value: Any) -> bytes:
    return (json.dumps(value, default=as_text, ensure_ascii=False, indent=1) + "\n").encode()


def write(sheet: Sheet, form: Format, *, for_excel: bool = True) -> bytes:
    """`for_excel` marks CSV as UTF-8, without which Excel garbles accents."""
    if form == "xlsx":
        return workbook([sheet])
    if form == "json":
        return as_json([dict(zip(sheet.columns, row, strict=True)) for row in sheet.rows])
    if for_excel:
        return delimited([sheet.columns, *sheet.rows]).encode("utf-8-sig")
    return delimited([sheet.columns, *sheet.rows], line_end="\n").encode()
