"""A general journal entry in QuickBooks Desktop's IIF: tabs, Windows-1252, and debits above zero."""

import re
from collections.abc import Sequence
from datetime import date

from clerkapp.rules.calendar import slashed
from clerkapp.rules.money import from_cents

_COLUMNS = "TRNSTYPE\tDATE\tACCNT\tAMOUNT\tDOCNUM\tMEMO"


def _plain(text: str) -> str:
    return re.sub(r'["\s]+', " ", text)


def write_journal(day: date, period: str, lines: Sequence[tuple[str, str, int]]) -> bytes:
    """Each line is a ledger account, its name, and its cents."""
    rows = [f"!TRNS\tTRNSID\t{_COLUMNS}", f"!SPL\tSPLID\t{_COLUMNS}", "!ENDTRNS"]
    for place, (number, name, cents) in enumerate(lines):
        values = (slashed(day), _plain(number), str(from_cents(cents)), f"BILL{day:%Y%m}", _plain(f"{name}, {period}"))
        rows.append("\t".join(("SPL" if place else "TRNS", "", "GENERAL JOURNAL", *values)))
    return "".join(f"{row}\r\n" for row in rows + ["ENDTRNS"] * bool(lines)).encode("cp1252", "replace")
