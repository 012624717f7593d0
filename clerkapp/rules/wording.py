"""Small pieces of plain English that messages share."""

import re
import unicodedata
from collections.abc import Sequence

_DIGITS = re.compile(r"\d+")


def counted(count: int, noun: str, plural: str = "") -> str:
    """1 bill, 2,000 bills."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(words: Sequence[str], joiner: str = "and") -> str:
    """a, b and c."""
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} {joiner} {words[-1]}"


def some_of(words: Sequence[str], most: int = 5) -> str:
    """a, b and 7 more."""
    return listed([*words[:most], f"{len(words) - most:,} more"] if words[most:] else words)


_NO_BASE_LETTER = str.maketrans("łøđħı’", "lodhi'")


def folded(text: str) -> str:
    """Lower case with no accents, so that a name can be found from a US keyboard."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_NO_BASE_LETTER))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def in_number_order(text: str) -> str:
    """A key that puts account 9 before 10, and A-9 before A-10."""
    padded = text.zfill(24) if text.isdigit() else _DIGITS.sub(lambda found: found[0].zfill(24), text)
    return f"{padded}\0{text}"
