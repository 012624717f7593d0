"""Telling a workbook from other files, and reading either kind: xlsx, or the older xls."""

import io
from collections.abc import Iterator
from typing import Any

from clerkapp.formats.excel_cells import DAY_ZERO, MAC_DAY_ZERO, Worksheet, number_text, plain_text
from clerkapp.rules.refusal import Refusal

_XLSX, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_XLSX, _XLS))


def _read_xls(data: bytes) -> Iterator[Worksheet]:
    import xlrd

    book: Any = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    day_zero = MAC_DAY_ZERO if book.datemode else DAY_ZERO

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return "#VALUE!"
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return "yes" if cell.value else "no"
        if isinstance(cell.value, str):
            return plain_text(cell.value)
        form = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return number_text(cell.value, (form and form.format_str) or "", day_zero)

    for sheet in (sheet for sheet in book.sheets() if not sheet.visibility):
        filled = (row for row in range(sheet.nrows) if set(sheet.row_values(row)) - {""})
        yield Worksheet(sheet.name, [(row + 1, [text(cell) for cell in sheet.row(row)]) for row in filled], day_zero)


def read_workbook(data: bytes) -> list[Worksheet]:
    """Its visible sheets."""
    from clerkapp.formats.xlsx import read_xlsx

    try:
        return list(read_xlsx(data) if data.startswith(_XLSX) else _read_xls(data))
    except Refusal:
        raise
    except Exception:  # a damaged file fails with whatever error it meets
        raise Refusal("it is not a workbook that can be read; it may be damaged, or have a password") from None
