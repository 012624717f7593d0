"""NACHA files: debits going out, and returns and notices of change coming back."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from itertools import groupby
from typing import NamedTuple

from clerkapp.formats.text import decode
from clerkapp.rules.bank.banking import BankKind, Originator
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import folded

_WIDTH = 94
_CODES = {"checking": 27, "savings": 37}  # one more is the prenote
_KINDS: dict[str, BankKind] = {"2": "checking", "3": "savings"}
# Where each notice of change puts what it corrects.
_CORRECTS: dict[str, dict[str, slice]] = {
    "C01": {"number": slice(0, 17)},
    "C02": {"routing": slice(0, 9)},
    "C03": {"routing": slice(0, 9), "number": slice(12, 29)},
    "C04": {"holder": slice(0, 22)},
    "C05": {"kind": slice(0, 2)},
    "C06": {"number": slice(0, 17), "kind": slice(20, 22)},
    "C07": {"routing": slice(0, 9), "number": slice(9, 26), "kind": slice(26, 28)},
}


class Debit(NamedTuple):
    """With no amount, a prenote."""

    sec_code: str
    effective: date
    kind: BankKind
    routing: str
    number: str
    amount_cents: int
    account: str
    holder: str
    trace: str


class BankEntry(NamedTuple):
    line: int
    is_debit: bool
    number: str
    amount_cents: int
    name: str
    trace: str
    code: str = ""  # R01 for a return, C01 for a change
    original_trace: str = ""
    corrected: str = ""

    @property
    def corrections(self) -> dict[str, str]:
        found = {name: self.corrected[place].strip() for name, place in _CORRECTS.get(self.code, {}).items()}
        return found | ({"kind": _KINDS.get(found["kind"][:1], found["kind"])} if "kind" in found else {})


def _text(text: str, width: int) -> str:
    return re.sub(r"[^ -~]", " ", folded(text)).upper()[:width].ljust(width)


def _controls(debits: Sequence[Debit]) -> str:
    return f"{sum(int(d.routing[:8]) for d in debits) % 10**10:010}{sum(d.amount_cents for d in debits):012}{0:012}"


def write_debits(origin: Originator, made: datetime, modifier: str, debits: Sequence[Debit]) -> bytes:
    """The debits must be in the order of their trace numbers, with each batch's together."""
    company, bank = _text(origin.company_id, 10), origin.routing[:8]
    lines = [
        f"101 {origin.routing}{origin.origin or origin.company_id:>10}{made:%y%m%d%H%M}{modifier}094101"
        f"{_text(origin.bank_name, 23)}{_text(origin.company_name, 23)}"
    ]
    batches = [(key, list(own)) for key, own in groupby(debits, key=lambda debit: (debit.sec_code, debit.effective))]
    for place, ((sec_code, effective), own) in enumerate(batches, 1):
        lines.append(
            f"5225{_text(origin.company_name, 16)}{'':20}{company}{sec_code}{'ELECTRIC':10}{'':6}{effective:%y%m%d} "
            f"  1{bank}{place:07}"
        )
        lines += [
            f"6{_CODES[d.kind] + (not d.amount_cents)}{d.routing}{d.number:17}{d.amount_cents:010}"
            f"{_text(d.account, 15)}{_text(d.holder, 22)}  0{d.trace}"
            for d in own
        ]
        lines.append(f"8225{len(own):06}{_controls(own)}{company}{'':25}{bank}{place:07}")
    blocks = len(lines) // 10 + 1
    lines.append(f"9{len(batches):06}{blocks:06}{len(debits):08}{_controls(debits)}")
    lines += ["9" * _WIDTH] * (blocks * 10 - len(lines))
    if any(len(line) > _WIDTH for line in lines):
        raise Refusal("The amounts are too large for a bank file.")
    return "".join(f"{line:{_WIDTH}}\r\n" for line in lines).encode("ascii")


def looks_like_nacha(data: bytes) -> bool:
    return re.match(rb"(\xef\xbb\xbf)?101.{31}094101", data) is not None


def _records(text: str) -> Iterator[tuple[int, str]]:
    """Some banks trim the ends of lines, and some send no line ends."""
    lines = re.split(r"\r\n|\r|\n", text.strip("\r\n"))
    if len(lines) == 1:
        lines = [lines[0][start : start + _WIDTH] for start in range(0, len(lines[0]), _WIDTH)]
    for number, line in enumerate(lines, 1):
        if line[_WIDTH:].strip():
            raise Refusal(f"line {number} is longer than the {_WIDTH} characters of a NACHA record")
        if line.strip().strip("9"):
            yield number, line.ljust(_WIDTH)


def _digits(number: int, text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise Refusal(f"line {number} has something else where a number belongs")
    return int(text)


def read_entries(data: bytes) -> list[BankEntry]:
    """Refuses a file that is cut short, or that does not add up to its own control record."""
    entries: list[BankEntry] = []
    last, start, records, entry_hash = "9", 0, 0, 0
    follows = {"1": "9", "5": "18", "6": "567", "7": "67", "8": "567", "9": "18"}
    for number, line in _records(decode(data)):
        if last not in follows.get(line[0], ""):
            raise Refusal(f"line {number} is out of place" if last != "9" else "it is not a NACHA file")
        last, records = line[0], records + (line[0] in "67")
        if last == "6":
            entry_hash += _digits(number, line[3:11])
            is_debit, amount = _digits(number, line[1:3]) % 10 >= 5, _digits(number, line[29:39])
            entries.append(BankEntry(number, is_debit, line[12:29].strip(), amount, line[54:76].strip(), line[79:94]))
        elif line[:3] in ("798", "799"):
            entries[-1] = entries[-1]._replace(code=line[3:6], original_trace=line[6:21], corrected=line[35:64])
        elif last == "9":
            totals = [sum(e.amount_cents for e in entries[start:] if e.is_debit == side) for side in (True, False)]
            stated = [_digits(number, line[a:b]) for a, b in ((13, 21), (21, 31), (31, 43), (43, 55))]
            for what, found, said in zip(
                ("count", "entry hash", "debits", "credits"),
                (records, entry_hash % 10**10, *totals),
                stated,
                strict=True,
            ):
                if found != said:
                    raise Refusal(
                        f"its entries do not agree with the {what} on line {number}; get it from the bank again"
                    )
            start, records, entry_hash = len(entries), 0, 0
    if last != "9":
        raise Refusal("it is cut short, with no control record at its end; get it from the bank again")
    return entries
