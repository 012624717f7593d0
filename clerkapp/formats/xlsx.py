"""An xlsx workbook, read in pieces, so that time and memory follow the cells that hold something.

openpyxl spends a minute on a million formatted empty rows, and cannot open Strict Open XML. python-calamine is much
quicker, but gives no number formats, so 000101 comes as 101; and it gives an error such as #N/A as a blank.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache
from xml.etree.ElementTree import Element

from clerkapp.formats import limits, markup
from clerkapp.formats.excel_cells import (
    DAY_ZERO,
    MAC_DAY_ZERO,
    Record,
    Worksheet,
    moment_text,
    number_text,
    plain_text,
)
from clerkapp.rules.refusal import Refusal

# The formats that a file names by number alone. The rest of those show a plain number.
_BUILT_IN = (
    dict.fromkeys((9, 10), "0%")
    | dict.fromkeys((14, 15, 16, 17, 22), "m/d/yy")
    | dict.fromkeys((18, 19, 20, 21, 45, 46, 47), "h:mm")
)
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_LONGEST_ROW_BYTES = 4 * limits.LONGEST_LINE_BYTES
_LONGEST_INDEX_BYTES = 5_000_000
_ROW = re.compile(rb"<(\w+:)?row[ >/]")
# A cell with a figure or a text of its own, in a column after IV, which is the 256th.
_PAST_THE_LAST_COLUMN = re.compile(
    rb'<c r="(?:I[W-Z]|[J-Z][A-Z]|[A-Z]{3})(\d{1,7})"(?: s="\d+")?(?:(?: t="n")?><v>-?\d| t="inlineStr"><is><t>\w)'
)
_END_OF_CELLS = re.compile(rb"</(\w+:)?sheetData>")


class _SheetEndedError(Exception):
    pass


def _unescaped(text: str) -> str:
    """_x000D_ is a line break."""
    if "_x" in text:
        text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
        text = text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")
    return plain_text(text)


@lru_cache(maxsize=1024)
def _place_of(letters: str) -> int:
    place = 0
    for letter in letters[:4].upper():
        place = place * 26 + ord(letter) - ord("A") + 1
    return place


@lru_cache(maxsize=8)
def _blanks(prefix: bytes) -> tuple[re.Pattern[bytes], re.Pattern[bytes]]:
    """Empty cells, and empty rows. A run of them can go only where what follows says its own place."""
    cells = rb'(?:<%bc(?: [^>]*+(?<=/)>|/>| [^>]*+></%bc>)\s*+)++(?P<last><%bc r="|</%brow>)?' % ((prefix,) * 4)
    rows = rb'(?:<%brow(?: [^>]*+(?<=/)>|/>|(?: [^>]*+)?>\s*+</%brow>)\s*+)++(?P<last><%brow r="|</|\Z)?' % (
        (prefix,) * 3
    )
    return re.compile(cells), re.compile(rows)


def _without_blanks(rows: bytes) -> bytes:
    if first := _ROW.search(rows):
        for blanks in _blanks(first[1] or b""):
            rows = blanks.sub(lambda found: found[0] if found["last"] is None else found["last"], rows)
    return rows


def _whole_rows(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Cut just before a row, with the blanks taken out."""
    waiting = b""
    for piece in pieces:
        searched, waiting = max(1, len(waiting) - 40), waiting + piece
        if found := _ROW.search(waiting, max(searched, len(waiting) - 2000)) or _ROW.search(waiting, searched):
            yield _without_blanks(waiting[: found.start()])
            waiting = waiting[found.start() :]
        if b"sheetData>" in waiting and _END_OF_CELLS.search(waiting):
            break
        if len(waiting) > _LONGEST_ROW_BYTES:
            raise Refusal(f"a row of it is far wider than {limits.MOST_COLUMNS} columns")
    yield _without_blanks(waiting)


class _Texts:
    """Gathers the text of values, less the reading aids that go with Japanese."""

    def __init__(self) -> None:
        self.parts, self.is_wanted, self._is_aid = list[str](), False, False

    def opened(self, tag: str) -> None:
        self._is_aid |= tag == "rPh"
        self.is_wanted = tag in ("t", "v") and not self._is_aid

    def closed(self, tag: str) -> None:
        self._is_aid &= tag != "rPh"
        self.is_wanted = False

    def add(self, text: str) -> None:
        if self.is_wanted:
            self.parts.append(text)

    def take(self) -> str:
        text, self.parts = "".join(self.parts), []
        return text


class _Sheet:
    def __init__(self, strings: Sequence[str], formats: Sequence[str], day_zero: date) -> None:
        self._strings, self._formats, self._day_zero = strings, formats, day_zero
        self.records, self.texts = list[Record](), _Texts()
        self._line, self._place, self._cells = 0, 0, list[str]()
        self._cell, self._has_formula = dict[str, str](), False

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            letters = attributes.get("r", "").rstrip("0123456789")
            self._place = _place_of(letters) if letters else self._place + 1
            self._cell, self._has_formula = attributes, False
        elif tag == "row":
            self._line, self._place, self._cells = int(attributes.get("r") or self._line + 1), 0, []
        elif tag == "f":
            self._has_formula = True
        else:
            self.texts.opened(tag)

    def closed(self, tag: str) -> None:
        if tag == "c":
            self._keep(self._text(self.texts.take()))
        elif tag == "row" and self._cells:
            self.records.append((self._line, self._cells))
            if len(self.records) > limits.EXCEL_ROWS:
                raise Refusal(f"a sheet of it has more than {limits.EXCEL_ROWS:,} rows")
        elif tag == "sheetData":
            raise _SheetEndedError
        else:
            self.texts.closed(tag)

    def _text(self, stored: str) -> str:
        kind = self._cell.get("t", "n")
        if not stored:
            if self._has_formula and kind != "str":
                name = self._cell.get("r") or f"{self._place} of row {self._line}"
                raise Refusal(f"cell {name} has a formula with no value; open it in Excel and save it")
            return ""
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "n":
            style = int(self._cell.get("s", 0))
            with suppress(ValueError):  # some programs store words as if they were a number
                return number_text(float(stored), "".join(self._formats[style : style + 1]), self._day_zero)
        if kind == "b":
            return "yes" if stored in ("1", "true") else "no"
        if kind == "d":
            with suppress(ValueError):
                return moment_text(datetime.fromisoformat(stored))
        return _unescaped(stored)

    def _keep(self, text: str) -> None:
        if not text.strip():
            return
        if self._place > limits.MOST_COLUMNS:
            raise Refusal(f"row {self._line:,} has more than {limits.MOST_COLUMNS} columns")
        self._cells += [""] * (self._place - len(self._cells))
        self._cells[self._place - 1] = text


class _Package:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.parts = {part.filename.replace("\\", "/").lower(): part for part in archive.infolist()}

    def pieces(self, name: str, most_bytes: int = limits.MOST_UNPACKED_BYTES) -> Iterator[bytes]:
        if self.parts[name].file_size > most_bytes:
            raise Refusal(f"its part {name} is over {most_bytes // 10**6} MB; save it as CSV")
        with self._archive.open(self.parts[name]) as part:
            yield from iter(lambda: part.read(markup.PIECE_BYTES), b"")

    def tree(self, name: str) -> Element:
        return markup.tree(b"".join(self.pieces(name, _LONGEST_INDEX_BYTES)))

    def links_of(self, name: str) -> dict[str, str]:
        """The parts that this one points to, by the link's id and by its kind."""
        folder, own = posixpath.split(name)
        links = {}
        for link in self.tree(posixpath.join(folder, "_rels", f"{own}.rels")):
            target = posixpath.normpath(posixpath.join("/", folder, link.get("Target", ""))).lstrip("/").lower()
            if target in self.parts:
                links[link.get("Id", "")] = links[link.get("Type", "").rpartition("/")[2]] = target
        return links


def _strings(pieces: Iterator[bytes]) -> list[str]:
    found, texts = list[str](), _Texts()

    def closed(tag: str) -> None:
        texts.closed(tag)
        if tag == "si":
            found.append(_unescaped(texts.take()))

    markup.walk(pieces, lambda tag, _: texts.opened(tag), closed, texts.add)
    return found


def _number_formats(pieces: Iterator[bytes]) -> list[str]:
    """By the number of a cell's style."""
    codes, styles, within = dict(_BUILT_IN), list[int](), list[str]()

    def opened(tag: str, attributes: dict[str, str]) -> None:
        if within[-1:] == ["numFmts"] and tag == "numFmt":
            codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "")[:255]
        elif within[-1:] == ["cellXfs"] and tag == "xf":
            styles.append(int(attributes.get("numFmtId", 0)))
        within.append(tag)

    markup.walk(pieces, opened, lambda _: within.pop(), lambda _: None)
    return [codes.get(number, "") for number in styles]


def _vet(package: _Package, packed_bytes: int) -> None:
    unpacked = sum(part.file_size for part in package.parts.values())
    allowed = max(limits.SMALL_UNPACKED_BYTES, limits.TIGHTEST_PACKING * packed_bytes)
    if unpacked > min(limits.MOST_UNPACKED_BYTES, allowed):
        raise Refusal(f"it would unpack to {unpacked // 10**6:,} MB, which is too much; save it as CSV")
    if package.parts.keys() & {"content.xml", "xl/workbook.bin", "index/document.iwa"}:
        raise Refusal("it is an ods, xlsb or Numbers workbook; save it as xlsx or CSV")
    if "_rels/.rels" not in package.parts:
        raise Refusal("it is a zip archive; take the file out of it first")


def _must_be_narrow(pieces: Iterator[bytes]) -> None:
    """Asked of the bytes, so that one wide row at the end of a long sheet is found in good time."""
    for piece in pieces:
        if found := _PAST_THE_LAST_COLUMN.search(piece):
            raise Refusal(f"row {int(found[1]):,} has more than {limits.MOST_COLUMNS} columns")


def read_xlsx(data: bytes) -> Iterator[Worksheet]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        package = _Package(archive)
        _vet(package, len(data))
        name = package.links_of("")["officeDocument"]
        book, links = package.tree(name), package.links_of(name)
        strings = _strings(package.pieces(links["sharedStrings"])) if "sharedStrings" in links else []
        formats = _number_formats(package.pieces(links["styles"], limits.MOST_STYLE_BYTES)) if "styles" in links else []
        is_mac = any(found.get("date1904") in ("1", "true") for found in book.iter("workbookPr"))
        day_zero, parts = MAC_DAY_ZERO if is_mac else DAY_ZERO, dict[str, str]()
        for listed in (one for one in book.iter("sheet") if one.get("state", "visible") == "visible"):
            link = next(value for key, value in listed.items() if key.endswith(":id"))
            parts[links[link]] = _unescaped(listed.get("name", ""))
        if len(parts) > limits.MOST_SHEETS:
            raise Refusal(f"it has more than {limits.MOST_SHEETS} sheets; save the one that is wanted alone")
        for part, title in parts.items():
            _must_be_narrow(package.pieces(part))
            sheet = _Sheet(strings, formats, day_zero)
            with suppress(_SheetEndedError):
                markup.walk(_whole_rows(package.pieces(part)), sheet.opened, sheet.closed, sheet.texts.add)
            yield Worksheet(title, sheet.records, day_zero)
