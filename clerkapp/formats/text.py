"""Text as Windows programs save it."""

import codecs
import re
import unicodedata

from clerkapp.formats.limits import LONGEST_LINE_BYTES, MOST_ROWS
from clerkapp.rules.refusal import Refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# An accented Latin letter or a typographic mark, in UTF-8.
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")


def _encodings(data: bytes) -> tuple[str, ...]:
    if marked := next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None):
        return (marked,)
    for encoding, halves in (("utf-16-le", data[1:40:2]), ("utf-16-be", data[:40:2])):
        if halves and halves.count(0) > len(halves) * 0.8:
            return (encoding,)
    return ("utf-8", "cp1252")


def decode(data: bytes, save_as: str = "CSV UTF-8") -> str:
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding == "utf-8" and b"\0" not in data and _UTF8_LETTER.search(data):
                line = data.count(b"\n", 0, error.start) + 1
                raise Refusal(f"it is UTF-8, except at line {line}; save it again as {save_as}") from None
            continue
        if encoding == "cp1252" and re.search(rb"[\x80-\xff]{4}", data):
            break  # no Western word has four accents running, so this is some other code page
        if "\0" not in (text := text.rstrip("\x1a")):
            return unicodedata.normalize("NFC", text)
    raise Refusal(f"it is not a text file that can be read; save it as {save_as}")


def must_have_short_lines(data: bytes) -> None:
    """Asked of the bytes, so that a file which is too much is refused before it is copied."""
    start = 0
    while start + LONGEST_LINE_BYTES < len(data):
        end = max(data.rfind(ending, start, start + LONGEST_LINE_BYTES + 1) for ending in (b"\n", b"\r"))
        if end < 0:
            raise Refusal(f"a line of it is over {LONGEST_LINE_BYTES // 10**6} MB long, so it is not a table")
        start = end + 1
    if max(data.count(b"\n"), data.count(b"\r")) > MOST_ROWS:
        raise Refusal(f"it has more than {MOST_ROWS:,} rows; split it")
