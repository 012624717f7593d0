"""NACHA files: debits going out, and returns and notices of change coming back."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime
from itertools import groupby
from typing import NamedTuple

from clerkapp.formats import limits
from clerkapp.formats.text import decode
from clerkapp.rules.bank.banking import BankKind, Originator, as_the_bank_writes
from clerkapp.rules.bank.drawing import Purpose
from clerkapp.rules.refusal import Refusal

_WIDTH = 94
_CODES = {"checking": 27, "savings": 37}  # one more is the prenote
_DESCRIPTIONS = {"": "ELECTRIC", "retry": "RETRY PYMT", "fee": "RETURN FEE"}
_EBCDIC_START = "101".encode("cp037")
_LONGEST_NOTICE = 44  # its 29 letters, and the blanks after them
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
    purpose: Purpose = ""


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
    identification: str = ""  # the member's account number, as we sent it
    effective: date | None = None
    made: date | None = None  # when the bank made its file

    @property
    def corrections(self) -> dict[str, str]:
        """Each lies at its own place. Anything between or after them shows that they have slipped."""
        places, rest = _CORRECTS.get(self.code, {}), list(self.corrected)
        found = {name: self.corrected[place].strip() for name, place in places.items()}
        for place in places.values():
            rest[place] = " " * len(rest[place])
        is_kind = re.fullmatch(r"[23][23678]", found.get("kind", "27"))
        if places and (
            "".join(rest).strip() or " " in found.get("number", "") or not (is_kind and all(found.values()))
        ):
            raise Refusal("its new details are not where the format puts them. Ask the bank, and enter them by hand")
        return found | ({"kind": _KINDS[found["kind"][0]]} if "kind" in found else {})


def _text(text: str, width: int) -> str:
    return as_the_bank_writes(text)[:width].ljust(width)


def _entry(debit: Debit) -> str:
    return (
        f"6{_CODES[debit.kind] + (not debit.amount_cents)}{debit.routing}{debit.number:17}{debit.amount_cents:010}"
        f"{_text(debit.account, 15)}{_text(debit.holder, 22)}  0{debit.trace}"
    )


def _offset(origin: Originator, cents: int, trace: str) -> str:
    """The credit to our own account that balances a batch."""
    name = _text(origin.company_name, 22)
    return f"622{origin.routing}{origin.offset_account:17}{cents:010}{'OFFSET':15}{name}  0{trace}"


def _controls(entries: Sequence[str]) -> str:
    debits, credits = (sum(int(one[29:39]) for one in entries if (one[2] >= "5") == side) for side in (True, False))
    return f"{sum(int(one[3:11]) for one in entries) % 10**10:010}{debits:012}{credits:012}"


def write_debits(origin: Originator, made: datetime, modifier: str, debits: Sequence[Debit]) -> bytes:
    """The debits must be in the order of their trace numbers, with each batch's together."""
    company, bank = _text(origin.company_id, 10), origin.routing[:8]
    lines = [
        f"101 {origin.routing}{origin.origin or origin.company_id:>10}{made:%y%m%d%H%M}{modifier}094101"
        f"{_text(origin.bank_name, 23)}{_text(origin.company_name, 23)}"
    ]
    batches = [(key, list(own)) for key, own in groupby(debits, key=lambda d: (d.sec_code, d.effective, d.purpose))]
    for place, ((sec_code, effective, purpose), own) in enumerate(batches, 1):
        entries, cents, service = list(map(_entry, own)), sum(debit.amount_cents for debit in own), 225
        if origin.offset_account and cents:
            entries, service = [*entries, _offset(origin, cents, f"{bank}{10**7 - 1 - len(batches) + place}")], 200
        lines.append(
            f"5{service}{_text(origin.company_name, 16)}{'':20}{company}{sec_code}{_DESCRIPTIONS[purpose]:10}"
            f"{'':6}{effective:%y%m%d}   1{bank}{place:07}"
        )
        lines += [*entries, f"8{service}{len(entries):06}{_controls(entries)}{company}{'':25}{bank}{place:07}"]
    blocks, entries = len(lines) // 10 + 1, [line for line in lines if line[0] == "6"]
    lines.append(f"9{len(batches):06}{blocks:06}{len(entries):08}{_controls(entries)}")
    lines += ["9" * _WIDTH] * (blocks * 10 - len(lines))
    if any(len(line) > _WIDTH for line in lines):
        raise Refusal("The amounts are too large for a bank file.")
    return "".join(f"{line:{_WIDTH}}\r\n" for line in lines).encode("ascii")


def _decoded(data: bytes) -> str:
    """A name in any code page does no harm, so long as each field keeps its place."""
    if data.startswith(_EBCDIC_START):
        return data.decode("cp037").replace("\x85", "\n")
    if b"\0" in data[:4]:
        return decode(data, "plain text, or get it from the bank again")
    data = data.removeprefix(b"\xef\xbb\xbf").rstrip(b"\0\x1a")
    with suppress(UnicodeDecodeError):
        # Some banks count a record's width in letters, and some in bytes.
        accented = [line for line in data.splitlines() if not line.isascii()]
        if all(len(line.decode()) % _WIDTH == 0 or len(line) % _WIDTH for line in accented):
            return data.decode()
    return data.decode("cp1252", "replace").replace("\0", " ")


def looks_like_nacha(data: bytes) -> bool:
    """`data` is the start of a file."""
    texts = (data.decode(encoding, "replace") for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp037"))
    return any(re.match(r"\s*101.{31}094101", text) for text in texts)


def _day(text: str) -> date | None:
    with suppress(ValueError):
        return date.fromisoformat(f"20{text}")
    return None


def _records(text: str) -> Iterator[tuple[int, str]]:
    """Some banks trim the ends of lines, and some send no line ends."""
    text = text.strip("\r\n")
    lines = (found[0].rstrip("\r\n") for found in re.finditer(r"[^\r\n]*(\r\n?|\n|$)", text))
    if "\n" not in text and "\r" not in text:
        lines = (text[start : start + _WIDTH] for start in range(0, len(text), _WIDTH))
    for number, line in enumerate(lines, 1):
        if number > limits.BANK.most_bytes // _WIDTH:
            raise Refusal("it has far more lines than a bank's file has")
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
    made = effective = None
    follows = {"1": "9", "5": "18", "6": "567", "7": "67", "8": "567", "9": "18"}
    for number, line in _records(_decoded(data)):
        if last not in follows.get(line[0], ""):
            raise Refusal(f"line {number} is out of place" if last != "9" else "it is not a NACHA file")
        last, records = line[0], records + (line[0] in "67")
        if last == "1":
            made = _day(line[23:29])
        elif last == "5":
            effective = _day(line[69:75])
        elif last == "6":
            entry_hash += _digits(number, line[3:11])
            is_debit, amount = _digits(number, line[1:3]) % 10 >= 5, _digits(number, line[29:39])
            entry = BankEntry(number, is_debit, line[12:29].strip(), amount, line[54:76].strip(), line[79:94])
            entries.append(entry._replace(identification=line[39:54].strip(), effective=effective, made=made))
        elif line[:3] in ("798", "799"):
            corrected = line[35 : 35 + _LONGEST_NOTICE]
            entries[-1] = entries[-1]._replace(code=line[3:6], original_trace=line[6:21], corrected=corrected)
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
