"""One table, written in each of the ways that offices really save it."""

import csv
import io
import re
from datetime import date

import openpyxl
import xlwt

WORDINGS = {
    "account": "Acct #",
    "name": "Member Name",
    "zip": "ZIP Code",
    "rate": "Rate Code",
    "meter": "Meter No.",
    "read": "Present Reading",
    "amount": "AMT",
    "reference": "Check No",
    "start_date": "Connect Date",
}


def _is_date(text):
    return re.fullmatch(r"\d{4}-\d\d-\d\d", text)


def _csv(table, separator=",", end="\n"):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator=end).writerows(table)
    return out.getvalue()


def _each(table, change):
    return [
        table[0],
        *(
            [change(head, cell) if cell else cell for head, cell in zip(table[0], row, strict=True)]
            for row in table[1:]
        ),
    ]


def _dated(form):
    return lambda t: _csv(_each(t, lambda _, c: form(date.fromisoformat(c)) if _is_date(c) else c)).encode()


def _typed(table, dates=lambda day: day):
    """As Excel holds it: numbers as numbers, and leading zeros as a format."""
    for line, row in enumerate(table):
        for place, cell in enumerate(row):
            if line and _is_date(cell):
                value = dates(date.fromisoformat(cell))
                yield line, place, value, "m/d/yy" if isinstance(value, date) else "General"
            elif line and re.fullmatch(r"-?\d+(\.\d+)?", cell):
                yield line, place, float(cell), "0" * len(cell) if re.match(r"0\d", cell) else "General"
            elif cell:
                yield line, place, cell, "General"


def xlsx(table, **options):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = "Notes, on a sheet of their own"
    sheet = book.create_sheet("Data")
    sheet["A1"] = "A title"
    for line, place, value, form in _typed(table, **options):
        sheet.cell(line + 3, place + 1, value).number_format = form
    book.save(out)
    return out.getvalue()


def xls(table):
    book, out, styles = xlwt.Workbook(), io.BytesIO(), {}
    sheet = book.add_sheet("Data")
    for line, place, value, form in _typed(table):
        sheet.write(line, place, value, styles.setdefault(form, xlwt.easyxf(num_format_str=form)))
    book.save(out)
    return out.getvalue()


def _money(head, cell):
    if head not in ("amount", "balance", "contract_minimum"):
        return cell
    return f"(${-float(cell):,.2f})" if cell.startswith("-") else f"${float(cell):,.2f}"


FORMS = {
    "utf-8 with a mark": lambda t: _csv(t, end="\r\n").encode("utf-8-sig"),
    "utf-16 with tabs": lambda t: _csv(t, "\t", "\r\n").encode("utf-16"),
    "utf-16 with no mark": lambda t: _csv(t, "\t").encode("utf-16-le"),
    "windows-1252": lambda t: _csv(t).encode("cp1252"),
    "semicolons": lambda t: ("sep=;\n" + _csv(t, ";")).encode(),
    "bars and old line ends": lambda t: _csv(t, "|", "\r").encode(),
    "title, blank and total rows": lambda t: (
        'The "Daily" report, by account\n\n' + _csv([*t[:2], [], *t[2:], ["-----"], ["Grand Total:", "9"]])
    ).encode(),
    "headings on every page": lambda t: _csv([["Report"], *t[:2], ["Report"], t[0], *t[2:]]).encode(),
    "other wordings, case and order": lambda t: _csv(
        [[WORDINGS.get(h, h.upper()) for h in t[0]][::-1], *(r[::-1] for r in t[1:])]
    ).encode(),
    "2/1/26": _dated(lambda d: f"{d.month}/{d.day}/{d:%y}"),
    "1-Feb-2026": _dated(lambda d: f"{d.day}-{d:%b-%Y}"),
    "with a time": _dated(lambda d: f"{d:%m/%d/%Y} 3:05:00 PM"),
    "in words": _dated(lambda d: f"{d:%A, %B} {d.day}, {d.year}"),
    "dollars": lambda t: _csv(_each(t, _money)).encode(),
    "guarded numbers": lambda t: _csv(
        _each(t, lambda h, c: {"account": f'="{c}"', "meter": f"'{c}"}.get(h, c))
    ).encode(),
    "xlsx": xlsx,
    "xlsx with date serials": lambda t: xlsx(t, dates=lambda day: day.toordinal() - date(1899, 12, 30).toordinal()),
    "xls": xls,
}
